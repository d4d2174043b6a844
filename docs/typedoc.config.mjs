// The API reference: Markdown in docs/api, from the doc comments, for the site to take in.
import { createRequire } from 'node:module';
import { Converter, PageEvent, ReflectionKind } from 'typedoc';

const require = createRequire(import.meta.url);

/** What an application imports, by its source under packages/. */
const ENTRIES = {
  'core/src/index.ts': '@rowan-orm/core',
  'core/src/schema/index.ts': '@rowan-orm/core/schema',
  'core/src/contract.ts': '@rowan-orm/core/dialect',
  'cli/src/index.ts': '@rowan-orm/cli',
  'test-harness/src/index.ts': '@rowan-orm/test-harness',
  'test-harness/src/servers/index.ts': '@rowan-orm/test-harness/servers',
};

const UNWANTED_SECTION = /^#+ (Type Parameters|Extended by|Call Signature)\n\n([|-].*\n)*/gm;
const MINOR_HEADING = /^(?:#{4,} (.*)|#+ (Parameters|Returns|Example|Extends|Deprecated))$/gm;

/** `export type *` brings functions along that no application can call. */
function isMissingAtRunTime({ name, parent }) {
  return parent.kindOf(ReflectionKind.Module) && !(name in require(parent.name));
}

/** Names modules as they are imported, and leaves out what serves only the type checker. */
function tidy({ converter, renderer }) {
  converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.children) {
      module.name = ENTRIES[`${module.name}.ts`] ?? ENTRIES[`${module.name}/index.ts`];
    }
    const all = (kind) => project.getReflectionsByKind(kind);
    const unwanted = [
      ...all(ReflectionKind.Function | ReflectionKind.Variable).filter(isMissingAtRunTime),
      ...all(ReflectionKind.Parameter).filter(({ name }) => name === 'this'),
      ...all(ReflectionKind.Property).filter(
        ({ name, comment }) =>
          name.startsWith('~') || comment?.summary[0]?.text.startsWith('For the type checker'),
      ),
    ];
    for (const reflection of unwanted) project.removeReflection(reflection);
  });
  renderer.on(PageEvent.END, (page) => {
    // Each heading would be a result of its own in the search.
    page.contents = page.contents.replace(UNWANTED_SECTION, '').replace(MINOR_HEADING, '**$1$2**');
  });
}

export default {
  name: 'API reference',
  entryPoints: Object.keys(ENTRIES).map((file) => `../packages/${file}`),
  tsconfig: './tsconfig.api.json',
  plugin: ['typedoc-plugin-markdown', tidy],
  out: './api',
  readme: 'none',
  // The build has checked the types already.
  skipErrorChecking: true,
  treatWarningsAsErrors: true,
  validation: { notExported: false },

  disableSources: true,
  excludeExternals: true,
  sortEntryPoints: false,
  groupOrder: ['Classes', 'Functions', 'Variables', 'Constructors', 'Properties', 'Methods', '*'],

  entryFileName: 'index',
  excludeScopesInPaths: true,
  hidePageHeader: true,
  pageTitleTemplates: { member: '{name}' },
  sanitizeComments: true,
  useCodeBlocks: true,
  indexFormat: 'table',
  parametersFormat: 'table',
  classPropertiesFormat: 'table',
  interfacePropertiesFormat: 'table',
  typeAliasPropertiesFormat: 'table',
  typeDeclarationFormat: 'table',
  tableColumnSettings: { hideInherited: true, hideOverrides: true, hideDefaults: true },
};
