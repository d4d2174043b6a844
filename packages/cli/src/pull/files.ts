import type { SchemaEngine, SchemaObject, TableSchema } from '@rowan-orm/core/schema';
import { primaryKeyOf, type SchemaCode } from '../code/schema-code';
import { Call, Code, comment, exportsUsedBy, quoted, source } from '../code/source';
import type { Language } from '../project/language';
import { planAssociations } from './associations';
import { definitionOf } from './definition';
import { besideObjects, objectCall, PulledCode, type PulledObjects, viewCall } from './objects';
import { type ModelPlan, type NamingOptions, planModels } from './plan';

export interface PullOptions extends NamingOptions {
  readonly language: Language;
  readonly packageName: string;
}

export interface PulledFile {
  readonly name: string;
  readonly text: string;
  /** What its table has that the model does not say. */
  readonly unsaid: readonly string[];
}

/** A module that exports one function of a Sequelize instance. */
interface DefiningModule {
  readonly name: string;
  /** Names from Rowan. */
  readonly uses: readonly string[];
  /** Names by the files beside it, without their extension. */
  readonly imports?: readonly (readonly [name: string, file: string])[];
  readonly comments: readonly string[];
  readonly body: readonly string[];
}

function moduleText(
  { name, uses, imports = [], comments, body }: DefiningModule,
  { language, packageName }: Pick<PullOptions, 'language' | 'packageName'>,
): string {
  const { syntax, extension } = language;
  const importing = (names: readonly string[], from: string): string =>
    syntax === 'cjs'
      ? `const { ${names.join(', ')} } = require(${quoted(from)});`
      : `import { ${names.join(', ')} } from ${quoted(from)};`;
  const fromRowan = syntax === 'ts' ? [...uses, 'type Sequelize'] : uses;
  const head = [
    ...(fromRowan.length > 0 ? [importing(fromRowan, packageName)] : []),
    ...imports.map(([imported, file]) =>
      importing([imported], `./${file}${syntax === 'ts' ? '.js' : extension}`),
    ),
  ];
  const signature =
    syntax === 'ts'
      ? [`export function ${name}(sequelize: Sequelize) {`]
      : [
          `/** @param {import('${packageName}').Sequelize} sequelize */`,
          `${syntax === 'esm' ? 'export ' : ''}function ${name}(sequelize) {`,
        ];
  const lines = [
    ...(head.length > 0 ? [...head, ''] : []),
    ...comments.map(comment),
    ...signature,
    ...body.map((line) => line && `  ${line}`),
    '}',
    ...(syntax === 'cjs' ? ['', `module.exports = { ${name} };`] : []),
  ];
  return `${lines.join('\n')}\n`;
}

const statement = (lead: string, value: unknown): string => `${source(value, '  ', lead)};`;

function modelFile(
  model: ModelPlan,
  models: readonly ModelPlan[],
  code: SchemaCode,
  options: PullOptions,
): PulledFile {
  const { call, unsaid } = definitionOf(model, models, code);
  const body =
    primaryKeyOf(model.table.constraints).length > 0
      ? [statement('return ', call)]
      : [
          statement('const model = ', call),
          '// The table has no primary key.',
          "model.removeAttribute('id');",
          'return model;',
        ];
  const comments = unsaid.map((text) => `The table also has ${text}`);
  const text = moduleText(
    { name: `define${model.name}`, uses: exportsUsedBy(call), comments, body },
    options,
  );
  return { name: model.file + options.language.extension, text, unsaid };
}

function viewFile(model: ModelPlan, view: SchemaObject, code: SchemaCode, options: PullOptions): PulledFile {
  const call = viewCall(model, view, code);
  const body = [statement('return ', call)];
  const text = moduleText(
    { name: `define${model.name}`, uses: exportsUsedBy(call), comments: [], body },
    options,
  );
  return { name: model.file + options.language.extension, text, unsaid: [] };
}

function objectsFile(objects: readonly SchemaObject[], code: SchemaCode, options: PullOptions): PulledFile {
  const calls = objects.map((object) => objectCall(object, code));
  const body = calls.map((call) => statement('', call));
  const text = moduleText({ name: 'defineObjects', uses: exportsUsedBy(calls), comments: [], body }, options);
  return { name: `objects${options.language.extension}`, text, unsaid: [] };
}

function indexFile(models: readonly ModelPlan[], hasObjects: boolean, options: PullOptions): PulledFile {
  const associations = planAssociations(models);
  const handles = models.flatMap((model) => {
    const own = associations.filter((each) => each.source === model).map(({ as, call }) => [as, call]);
    return own.length > 0 ? [[model.name, Object.fromEntries(own)]] : [];
  });
  const names = [...models.map(({ name }) => name), 'associations'];
  const body = [
    ...(hasObjects ? ['defineObjects(sequelize);'] : []),
    ...models.map(({ name }) =>
      statement(`const ${name} = `, new Call(`define${name}`, new Code('sequelize'))),
    ),
    '',
    statement('const associations = ', Object.fromEntries(handles)),
    '',
    statement('return ', Object.fromEntries(names.map((name) => [name, new Code(name)]))),
  ];
  const imports = models.map(({ name, file }) => [`define${name}`, file] as const);
  if (hasObjects) imports.push(['defineObjects', 'objects']);
  const text = moduleText({ name: 'defineModels', uses: [], imports, comments: [], body }, options);
  return { name: `index${options.language.extension}`, text, unsaid: [] };
}

/** A file for each table and view, one for the other objects, and an index that defines them all and associates them. */
export function pulledFiles(
  tables: readonly TableSchema[],
  objects: PulledObjects,
  engine: SchemaEngine,
  options: PullOptions,
): PulledFile[] {
  const { views, others } = objects;
  const sources = [...tables.map((table) => besideObjects(table, objects)), ...views.keys()];
  const models = planModels(sources, options, (table) => views.has(table));
  const code = new PulledCode(engine, objects);
  const fileOf = (model: ModelPlan): PulledFile => {
    const view = views.get(model.table);
    return view ? viewFile(model, view, code, options) : modelFile(model, models, code, options);
  };
  return [
    ...models.map(fileOf),
    ...(others.length > 0 ? [objectsFile(others, code, options)] : []),
    indexFile(models, others.length > 0, options),
  ];
}
