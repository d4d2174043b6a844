import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

// Not imported, since VitePress would bundle it as an ES module.
const { pages, root } = createRequire(import.meta.url)('../pages.js');

const inDocs = (...names) => names.map((name) => `docs/${name}.md`);
const under = (folder) => pages.filter((page) => page.startsWith(`${folder}/`));

const SECTIONS = {
  Starting: [
    'README.md',
    ...inDocs('getting-started', 'models', 'querying', 'from-sequelize', 'corrections'),
  ],
  'Models and queries': inDocs(
    'instances',
    'writing-many-rows',
    'associations',
    'eager-loading',
    'batching',
    'composing-queries',
    'reports-and-trees',
    'scopes',
    'tenants',
    'validating-requests',
    'hooks',
    'transactions',
    'locks-and-notifications',
    'testing',
    'raw-queries',
    'data-types',
    'typescript',
  ),
  Schemas: inDocs(
    'synchronization',
    'constraints',
    'migrations',
    'views-and-objects',
    'live-databases',
    'query-interface',
    'legacy-tables',
  ),
  Databases: inDocs(
    'connecting',
    'features',
    'postgres',
    'mysql',
    'sqlite',
    'sql-server',
    'writing-a-dialect',
  ),
  Running: [
    ...inDocs(
      'production',
      'hosted-databases',
      'serverless',
      'errors',
      'slow-queries',
      'round-trips',
      'performance',
    ),
    'SECURITY.md',
  ],
  Packages: under('packages'),
  Examples: under('examples'),
  'Working on Rowan': [...inDocs('architecture'), 'CONTRIBUTING.md'],
};

export const HOME = 'docs/index.md';

const listed = [HOME, ...Object.values(SECTIONS).flat()];
const unlisted = pages.filter((page) => !listed.includes(page));
if (unlisted.length > 0) throw new Error(`Add ${unlisted.join(', ')} to docs/.vitepress/sidebar.mjs.`);

function itemOf(page) {
  const [, title] = /^# (.*)/m.exec(readFileSync(join(root, page), 'utf8'));
  return { text: page === 'README.md' ? 'Overview and install' : title, link: `/${page}` };
}

const manual = Object.entries(SECTIONS).map(([text, paths]) => ({ text, items: paths.map(itemOf) }));

const reference = (text, path) => ({ text, link: `/docs/api/${path}` });
const inCore = (kind, ...names) => names.map((name) => reference(name, `core/${kind}/${name}.md`));

/** The reference has hundreds of pages. Each module's own page lists them. */
const api = [
  {
    text: 'Most used',
    items: [
      ...inCore('classes', 'Sequelize', 'Model', 'Transaction', 'QueryInterface'),
      ...inCore('variables', 'DataTypes', 'Op'),
      ...inCore('interfaces', 'Options', 'ModelOptions', 'FindOptions', 'ToOne', 'ToMany'),
      reference('Migrator', 'cli/classes/Migrator.md'),
    ],
  },
  {
    text: 'Everything, by import',
    items: ['core', 'core/schema', 'core/dialect', 'cli', 'test-harness', 'test-harness/servers'].map(
      (name) => reference(name, `${name}/`),
    ),
  },
];

export const sidebar = { '/docs/api/': api, '/': manual };
