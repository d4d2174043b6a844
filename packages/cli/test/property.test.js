const { expect } = require('chai');
const fc = require('fast-check');
const { summarizeChange } = require('@rowan-orm/core/schema');
const { onEachDatabase } = require('./support/databases');
const { TestProject } = require('./support/project');

const RUNS = Number(process.env.ROWAN_SCHEMA_RUNS ?? 8);
const SEED = Number(process.env.ROWAN_SEED ?? 5);
const TABLES = ['order', `it's a "table"`, '木'];
const ROWS = [1, 2];

/** A column's types all hold its values, so that any drawn change can succeed. */
const COLUMNS = {
  'group by': {
    types: [
      ['STRING', 8],
      ['STRING', 30],
      ['ENUM', 'v1', 'v2'],
      ['ENUM', 'v2', "v'0", 'v1'],
    ],
    value: (row) => `v${row}`,
  },
  7: { types: [['SMALLINT'], ['INTEGER'], ['BIGINT'], ['STRING', 12]], value: (row) => row * 100 },
  '${ñ}\\': {
    types: [
      ['STRING', 20],
      ['STRING', 60],
    ],
    value: (row) => `'${row}" \\`,
  },
  parent: { types: [['INTEGER']], value: (row) => row },
};

const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 4 });
const recordOf = (names, arbitrary) =>
  fc.record(Object.fromEntries(names.map((name) => [name, sometimes(arbitrary)])));
const drawnColumn = fc.record({
  type: fc.nat(3),
  required: fc.boolean(),
  defaulted: fc.boolean(),
  unique: fc.boolean(),
  commented: fc.boolean(),
});
const drawnIndex = fc.record({
  fields: fc.shuffledSubarray(Object.keys(COLUMNS), { minLength: 1, maxLength: 2 }),
  unique: fc.boolean(),
});
const drawnTable = fc.record({
  columns: recordOf(Object.keys(COLUMNS), drawnColumn),
  parent: sometimes(fc.constantFrom(...TABLES)),
  indexes: fc.array(drawnIndex, { maxLength: 2 }),
});
const drawnSchema = recordOf(TABLES, drawnTable).filter((schema) => TABLES.some((table) => schema[table]));

const present = (drawn) => Object.keys(drawn).filter((name) => drawn[name]);

/** The arguments of `define`, as JSON. A column that the other schema lacks has no values, so it demands none. */
function modelsOf(schema, other) {
  return present(schema).map((table) => {
    const { columns, parent, indexes } = schema[table];
    const isFilled = (name) => !other[table] || !!other[table].columns[name];
    const attributes = present(columns).map((name) => {
      const { type, required, defaulted, unique, commented } = columns[name];
      const { types, value } = COLUMNS[name];
      const isReference = name === 'parent' && schema[parent] && other[parent];
      const options = {
        type: types[type % types.length],
        allowNull: !!isReference || !(required && (defaulted || isFilled(name))),
        defaultValue: defaulted && !isReference ? value(1) : undefined,
        unique: unique && isFilled(name),
        comment: commented ? 'a */ remark' : undefined,
        references: isReference ? { model: parent } : undefined,
      };
      return [name, options];
    });
    const usable = indexes.filter(({ fields }) => fields.every((name) => columns[name]));
    const named = usable.map(({ fields, unique }, at) => ({
      name: `${table}${at}`,
      fields,
      unique: unique && fields.every(isFilled),
    }));
    return [table, attributes, { tableName: table, timestamps: false, indexes: named }];
  });
}

const modelFile = (models) => `module.exports = (sequelize, DataTypes) => {
  const typed = ([name, { type: [key, ...args], ...options }]) => [name, { type: DataTypes[key](...args), ...options }];
  for (const [name, attributes, options] of ${JSON.stringify(models)})
    sequelize.define(name, Object.fromEntries(attributes.map(typed)), options);
};`;

onEachDatabase('a generated migration', (bench) => {
  /** References are set once every table has its rows. */
  async function fill(models) {
    const { queryInterface, sequelize } = bench;
    const id = { type: sequelize.Sequelize.INTEGER, autoIncrement: true };
    for (const [table, attributes] of models) {
      const plain = attributes.filter(([, { references }]) => !references);
      const rows = ROWS.map((row) => ({
        id: row,
        ...Object.fromEntries(plain.map(([name]) => [name, COLUMNS[name].value(row)])),
      }));
      await queryInterface.bulkInsert(table, rows, {}, { id });
    }
    for (const [table] of models.filter(([, attributes]) =>
      attributes.some(([, { references }]) => references),
    ))
      for (const row of ROWS) await queryInterface.bulkUpdate(table, { parent: row }, { id: row });
  }

  async function expectRowsKept(first, second) {
    for (const table of present(first).filter((name) => second[name])) {
      const shared = present(first[table].columns).filter((name) => second[table].columns[name]);
      const stored = (await bench.rows(table)).map((row) => [
        row.id,
        ...shared.map((name) => String(row[name])),
      ]);
      expect(stored).to.have.deep.members(
        ROWS.map((row) => [row, ...shared.map((name) => String(COLUMNS[name].value(row)))]),
      );
    }
  }

  async function upAndDown(first, second, language, flags = []) {
    const [before, after] = [modelsOf(first, second), modelsOf(second, first)];
    const project = new TestProject({
      'config/config.json': { url: bench.url },
      'first.js': modelFile(before),
      'second.js': modelFile(after),
    });
    const migrateTo = async (models) => {
      const { path } = await project.json(
        'migrate',
        'generate',
        '--models',
        models,
        '--language',
        language,
        '--allow-data-loss',
        ...flags,
      );
      await project.succeed('migrate');
      await project.succeed('check', '--models', models);
      return path;
    };
    await bench.queryInterface.dropAllTables();
    await migrateTo('first.js');
    await fill(before);
    const original = await bench.schema();

    if (!(await migrateTo('second.js'))) return;
    await expectRowsKept(first, second);
    await project.succeed('migrate', 'undo');
    const left = await bench.engine.diff(await bench.schema(), original, { exact: true });
    expect(left.map(summarizeChange)).to.eql([]);
    await expectRowsKept(first, second);
  }

  it('goes up to no difference, comes back down, and keeps the rows of untouched columns', async function () {
    this.timeout(30_000 * RUNS);
    const property = fc.asyncProperty(
      drawnSchema,
      drawnSchema,
      fc.constantFrom('cjs', 'esm', 'ts'),
      upAndDown,
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true, includeErrorInReport: true });
  });

  it('does the same with --online', async function () {
    if (!bench.capabilities.notValidConstraints.foreignKey) this.skip();
    this.timeout(30_000 * RUNS);
    const property = fc.asyncProperty(drawnSchema, drawnSchema, (first, second) =>
      upAndDown(first, second, 'esm', ['--online']),
    );
    await fc.assert(property, {
      seed: SEED + 1,
      numRuns: RUNS,
      endOnFailure: true,
      includeErrorInReport: true,
    });
  });
});
