// The import rules that `npm run check` enforces.
const { readFileSync } = require('node:fs');

const CORE = '^packages/core/src/';
const SOURCE = '^packages/([^/]+)/src/';
const AT_RUN_TIME = { dependencyTypesNot: ['type-only'] };
const FOR_TYPES = { dependencyTypes: ['type-only'] };

/** Core's layers from the top down, read from the architecture page so that the two cannot disagree. */
const layers = readFileSync(`${__dirname}/docs/architecture.md`, 'utf8')
  .split('\n')
  .filter((line) => line.startsWith('| `'))
  .flatMap((row) => row.split('|')[1].match(/[^`, ]+/g));

/** The only imports that may run upward, and only for types. Each can add files to a cycle: see scripts/cycles.mjs. */
const EXCEPTIONS = [
  // The public classes are declared with the public types, and those describe the classes' instances.
  { from: 'typing/', to: ['model.ts', 'sequelize.ts', 'transaction.ts'] },
  // An instance holds its source of connections, and a connection knows the transaction that holds it.
  { from: 'views/sequelize.ts', to: ['pool/connection-source.ts'] },
  // A call carries the connection that it is pinned to, through layers that never use it.
  { from: 'statement/call-context.ts', to: ['pool/lease.ts'] },
  // A dry run is schema work, but every statement asks for it, so the engine holds it.
  { from: 'loaded-dialect/engine.ts', to: ['schema/apply/dry-run.ts'] },
];

/** Matches the files of a layer, or one file. A part of a folder that has its own place in the table is left out. */
function pattern(layer) {
  const literal = (path) => path.replaceAll('.', '\\.');
  if (layer === '*.ts') return `${CORE}(?!constants\\.ts)[^/]+\\.ts`;
  const parts = layers.filter((other) => other !== layer && other.startsWith(layer));
  return CORE + parts.map((part) => `(?!${literal(part)})`).join('') + literal(layer);
}

function runsDown(layer, from, kind, alsoAllowed = []) {
  const allowed = [...layers.slice(layers.indexOf(layer)), ...alsoAllowed];
  return {
    name: 'core-imports-run-down',
    comment:
      'A layer may import only what is below it in docs/architecture.md, types included. Move what it needs down, or use an interface from views/.',
    from,
    to: { path: CORE, pathNot: allowed.map(pattern), ...kind },
  };
}

function rulesOf(layer) {
  const path = pattern(layer);
  const excepted = EXCEPTIONS.filter(({ from }) => new RegExp(path).test(`packages/core/src/${from}`));
  const others =
    excepted.length > 0 ? { path, pathNot: excepted.map(({ from }) => pattern(from)) } : { path };
  return [
    runsDown(layer, { path }, AT_RUN_TIME),
    runsDown(layer, others, FOR_TYPES),
    ...excepted.map(({ from, to }) => runsDown(layer, { path: pattern(from) }, FOR_TYPES, to)),
  ];
}

module.exports = {
  forbidden: [
    ...layers.flatMap(rulesOf),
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
      comment:
        'What two packages share belongs in core. Only the drop-in builds on another, which is compat.',
      from: { path: SOURCE, pathNot: '^packages/sequelize/' },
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
