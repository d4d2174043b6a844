const { col, DataTypes, fn, Op } = require('@rowan-orm/core');
const { invertChanges, SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { chapter, expect, setup, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { id, schemaTools } = require('./support/schema');

const RUNS = Number(process.env.ROWAN_SCHEMA_RUNS ?? 12);
const SEED = Number(process.env.ROWAN_SEED ?? 5);
const TABLES = ['ants', 'order', 'sea "lions"'];
const ROWS = [1, 2];

/** Each column keeps to a family of types that all hold its values, so that every drawn change can succeed. */
const COLUMNS = {
  word: {
    types: [
      DataTypes.STRING(9),
      DataTypes.STRING(40),
      DataTypes.ENUM('w1', 'w2'),
      DataTypes.ENUM('w0', 'w2', 'w1'),
    ],
    value: (row) => `w${row}`,
  },
  'a number': {
    types: [DataTypes.SMALLINT, DataTypes.INTEGER, DataTypes.STRING(9)],
    value: (row) => row * 10,
  },
  select: { types: [DataTypes.STRING(20), DataTypes.STRING(30)], value: (row) => `it's ${row}` },
  link: { types: [DataTypes.INTEGER], value: (row) => row },
};

/** One named type serves a whole schema. Each list holds the values of `word`. */
const SHARED_LABELS = [
  ['w1', 'w2'],
  ['w2', 'w3', 'w1'],
];
/** Every row passes them. */
const CONDITIONS = [
  { [Op.ne]: 'x' },
  { [Op.notIn]: ["it's", 'y'] },
  { [Op.or]: [{ [Op.like]: 'it%' }, { [Op.eq]: 'z' }] },
];

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 });
const columnPlan = fc.record({
  type: fc.nat(11),
  required: fc.boolean(),
  defaulted: fc.boolean(),
  unique: fc.boolean(),
  shared: fc.boolean(),
});
const tablePlan = fc.record({
  columns: fc.record(Object.fromEntries(Object.keys(COLUMNS).map((name) => [name, maybe(columnPlan)]))),
  target: maybe(fc.constantFrom(...TABLES)),
  cascades: fc.boolean(),
  checks: maybe(fc.array(fc.nat(CONDITIONS.length - 1), { maxLength: 2 })),
  formula: maybe(fc.constantFrom('lower', 'upper')),
  keyName: maybe(fc.constantFrom('first', 'second')),
  identity: fc.constantFrom(undefined, false, 'BY DEFAULT'),
  excludes: fc.boolean(),
  indexes: fc.array(
    fc.record({
      fields: fc.shuffledSubarray(Object.keys(COLUMNS), { minLength: 1, maxLength: 2 }),
      unique: fc.boolean(),
    }),
    { maxLength: 2 },
  ),
});
const schemaPlan = fc.record({
  ...Object.fromEntries(TABLES.map((name) => [name, maybe(tablePlan)])),
  labels: fc.constantFrom(...SHARED_LABELS),
});

const orNone = (list) => (list?.length === 0 ? 'none' : list);

/** The options that state a table's checks, exclusions and key names, as far as the database has them. */
function declarations(table, { checks, keyName, excludes }, attributes, capabilities) {
  const named = (kind, field, present) =>
    present && keyName ? { [`${table} ${keyName} ${kind}`]: field } : {};
  const listed = (attributes.select ? checks : checks && [])?.map((at, n) => ({
    name: `${table} rule ${n}`,
    where: { select: CONDITIONS[at] },
  }));
  const exclusions = excludes ? [{ name: `${table} apart`, using: 'btree', fields: [['id', '=']] }] : [];
  return {
    checks: capabilities.checkConstraints ? orNone(listed) : undefined,
    exclusions: capabilities.exclusionConstraints ? orNone(exclusions) : undefined,
    keyNames: {
      primary: capabilities.namedPrimaryKeys ? keyName && `${table} ${keyName}` : undefined,
      unique: named('unique', 'select', attributes.select?.unique),
      foreign: named('foreign', 'link', attributes.link?.references),
    },
  };
}

/** Rows cannot be given a value that is required, unique or a reference, so a column that `other` lacks is none of those. */
function define(sequelize, plan, other, capabilities) {
  for (const model of Object.values(sequelize.models)) sequelize.modelManager.removeModel(model);
  const shared = DataTypes.ENUM({ values: plan.labels, typeName: 'shared words' });
  return TABLES.filter((table) => plan[table]).map((table, position, present) => {
    const { columns, target, cascades, indexes, formula, identity } = plan[table];
    const filled = (name) => !other[table] || other[table].columns[name];
    const attributes = { id: { ...id(), autoIncrementIdentity: identity } };
    for (const [name, drawn] of Object.entries(columns).filter(([, each]) => each)) {
      const { types, value } = COLUMNS[name];
      const defaultValue = drawn.defaulted && name !== 'link' ? value(1) : undefined;
      const allowNull = !(drawn.required && (filled(name) || defaultValue !== undefined));
      attributes[name] = {
        type: name === 'word' && drawn.shared ? shared : types[drawn.type % types.length],
        allowNull,
        defaultValue,
        unique: drawn.unique && !!filled(name),
      };
    }
    if (attributes.link && plan[target] && other[target]) {
      // Some databases refuse a cycle of cascades.
      const onDelete = cascades && present.indexOf(target) < position ? 'CASCADE' : undefined;
      Object.assign(attributes.link, { allowNull: true, references: { model: target }, onDelete });
    }
    if (formula && attributes.select && capabilities.generatedColumns.stored)
      attributes.echo = { type: DataTypes.STRING(30), generatedAs: fn(formula, col('select')) };
    const usable = indexes.filter(({ fields }) => fields.every((name) => attributes[name]));
    const named = usable.map(({ fields, unique }, n) => ({
      name: `${table} ${n}`,
      fields,
      unique: unique && fields.every(filled),
    }));
    return sequelize.define(table, attributes, {
      tableName: table,
      timestamps: false,
      indexes: named,
      ...declarations(table, plan[table], attributes, capabilities),
    });
  });
}

async function fill(queryInterface, plan) {
  const tables = TABLES.filter((table) => plan[table]);
  const values = (table, row) =>
    Object.entries(plan[table].columns)
      .filter(([, drawn]) => drawn)
      .map(([name]) => [name, COLUMNS[name].value(row)]);
  const models = queryInterface.sequelize.models;
  // References are set once every table has its rows.
  const linked = (table) => !!models[table].rawAttributes.link?.references;
  for (const table of tables) {
    for (const row of ROWS) {
      const given = Object.fromEntries(
        values(table, row).filter(([name]) => name !== 'link' || !linked(table)),
      );
      await queryInterface.bulkInsert(table, [{ id: row, ...given }], {}, { id: id() });
    }
  }
  for (const table of tables.filter(linked))
    for (const row of ROWS) await queryInterface.bulkUpdate(table, { link: row }, { id: row });
}

chapter('any change of schema', () => {
  setup(schemaTools);

  test(
    'goes up to no difference, comes back down, and keeps the rows',
    { timeout: 10_000 * RUNS },
    async ({ sequelize, queryInterface, rows, capabilities }) => {
      const engine = await SchemaEngine.open(sequelize);
      const differences = async (wanted, options) =>
        (await engine.diff(await engine.readDatabase(), wanted, options)).map(summarizeChange);

      const property = fc.asyncProperty(
        schemaPlan,
        schemaPlan,
        fc.boolean(),
        async (first, drawn, inTransaction) => {
          // A type that passes to other columns altogether gets its new labels only from the next comparison.
          const staysInUse = TABLES.some((name) =>
            [first, drawn].every((plan) => plan[name]?.columns.word?.shared),
          );
          const second = staysInUse ? drawn : { ...drawn, labels: first.labels };
          const apply = (changes) =>
            inTransaction && capabilities.transactionalDdl
              ? sequelize.transaction(async (transaction) =>
                  (await SchemaEngine.open(sequelize, { transaction })).apply(changes),
                )
              : engine.apply(changes);
          const expectRows = async () => {
            for (const table of TABLES.filter((name) => first[name] && second[name])) {
              const shared = Object.keys(COLUMNS).filter(
                (name) => first[table].columns[name] && second[table].columns[name],
              );
              const stored = (await rows(table)).map((row) => [
                row.id,
                ...shared.map((name) => String(row[name])),
              ]);
              expect(stored, table).to.eql(
                ROWS.map((row) => [row, ...shared.map((name) => String(COLUMNS[name].value(row)))]),
              );
            }
          };

          await queryInterface.dropAllTables();
          await engine.apply(
            await engine.diff(
              [],
              await engine.describeModels(define(sequelize, first, second, capabilities)),
            ),
          );
          await fill(queryInterface, first);
          const before = await engine.readDatabase();
          const wanted = await engine.describeModels(define(sequelize, second, first, capabilities));
          const up = await engine.diff(before, wanted);

          await apply(up);
          expect(await differences(wanted), 'after up').to.eql([]);
          await expectRows();
          await apply(invertChanges(up));
          expect(await differences(before, { exact: true }), 'after down').to.eql([]);
          await expectRows();
        },
      );
      await fc.assert(property, {
        seed: SEED,
        numRuns: RUNS,
        endOnFailure: true,
        includeErrorInReport: true,
      });
    },
  );
});
