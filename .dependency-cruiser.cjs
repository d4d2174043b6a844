// The import rules that `npm run check` enforces.
const { readFileSync } = require('node:fs');

const CORE = '^packages/core/src/';
const SOURCE = '^packages/([^/]+)/src/';
const AT_RUN_TIME = { dependencyTypesNot: ['type-only'] };

/** Core's layers from the top down, read from the architecture page so that the two cannot disagree. */
const layers = readFileSync(`${__dirname}/docs/architecture.md`, 'utf8')
  .split('\n')
  .filter((line) => line.startsWith('| `'))
  .flatMap((row) => row.split('|')[1].match(/[^`, ]+/g));

const pattern = (layer) => CORE + layer.replace('.', '\\.').replace('*', '(?!constants)[^/]+');

module.exports = {
  forbidden: [
    ...layers.map((layer, at) => ({
      name: 'core-imports-run-down',
      comment: `${layer} may import only what is below it in docs/architecture.md. Move the code that it needs.`,
      from: { path: pattern(layer) },
      to: { path: CORE, pathNot: layers.slice(at).map(pattern), ...AT_RUN_TIME },
    })),
    {
      name: 'core-folder-has-a-layer',
      comment: 'Give the new folder its place in the table of docs/architecture.md.',
      from: { path: CORE, pathNot: layers.map(pattern) },
      to: {},
    },
    {
      name: 'no-cycles',
      comment: 'Move what both sides need into a file of its own.',
      from: {},
      to: { circular: true, viaOnly: AT_RUN_TIME },
    },
    {
      name: 'core-imports-no-driver',
      comment:
        "Core imports Node's modules and four small libraries. A database's needs belong in its dialect.",
      from: { path: CORE },
      to: {
        path: 'node_modules/',
        pathNot: 'node_modules/(@types/)?(inflection|sequelize-pool|uuid|validator)/',
      },
    },
    {
      name: 'no-path-into-another-package',
      comment: 'Import a package by its name, as one of its published entry points.',
      from: { path: SOURCE },
      to: { dependencyTypes: ['local'], pathNot: '^packages/$1/' },
    },
    {
      name: 'only-published-entry-points',
      comment: "This is not among the package's `exports`, or the package is not built.",
      from: {},
      to: { couldNotResolve: true },
    },
    {
      name: 'only-core-is-shared',
      comment: 'What two packages share belongs in core.',
      from: { path: SOURCE },
      to: { path: 'node_modules/@rowan-orm/(?!core/)' },
    },
  ].map((rule) => ({ severity: 'error', ...rule })),
  options: {
    doNotFollow: { path: 'node_modules|/dist/' },
    preserveSymlinks: true,
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['require', 'node', 'default', 'types'],
    },
  },
};
