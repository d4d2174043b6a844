// Draws a history of calls to the query interface. A call may name what is gone, as a real migration may.
const { array, object, quoted, times } = require('./dice');

/** Types between which a change keeps the stored values, with a default and a value for each family. */
const FAMILIES = [
  { types: ['STRING', 'STRING(40)', 'TEXT'], value: "'a'" },
  { types: ['INTEGER', 'BIGINT', 'SMALLINT', 'DECIMAL(8, 2)', 'DOUBLE'], value: '1' },
  { types: ['BOOLEAN'], value: 'false' },
  { types: ['DATE'], value: 'LONG_AGO' },
  { types: ["ENUM('a', 'b')", "ENUM('a', 'b', 'c')"], value: "'a'" },
  { types: ['JSON'], value: "'{}'" },
  { types: ['UUID'], value: "'0f8fad5b-d9cb-469f-a165-70867728950e'" },
];

const KEY = 'id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true }';

function columnOf(dice, family) {
  const type = `DataTypes.${dice.pick(family.types)}`;
  if (dice.chance(25)) return type;
  return object(
    `type: ${type}`,
    dice.maybe(40, () => `allowNull: ${dice.chance(50)}`),
    dice.maybe(40, `defaultValue: ${family.value}`),
    dice.maybe(12, () => `unique: ${dice.pick(['true', 'true', 'false', "'named_key'"])}`),
    dice.maybe(8, "comment: 'a note'"),
  );
}

function referenceOf(dice) {
  const action = (name) =>
    dice.maybe(50, () => `${name}: '${dice.pick(['CASCADE', 'SET NULL', 'RESTRICT'])}'`);
  return object(
    "type: DataTypes.INTEGER, references: { model: 'owners', key: 'id' }",
    action('onDelete'),
    action('onUpdate'),
  );
}

/** What the history has made so far, if every call has succeeded. */
class History {
  tables = { owners: {}, pets: {} };
  indexes = [];
  constraints = [];
  count = 0;

  constructor(dice) {
    this.dice = dice;
  }

  newColumn(table) {
    const name = `${this.dice.pick(['col', 'someCol'])}${++this.count}`;
    this.tables[table][name] = this.dice.pick(FAMILIES);
    return [name, columnOf(this.dice, this.tables[table][name])];
  }

  columnsOf(table, most = 1) {
    const names = Object.keys(this.tables[table]);
    return names.length > 0 ? [...new Set(times(most, () => this.dice.pick(names)))] : ['gone'];
  }

  createTable(table, ...more) {
    const columns = times(this.dice.between(2, 3), () => this.newColumn(table).join(': '));
    return `qi.createTable('${table}', ${object(KEY, ...columns, ...more)})`;
  }

  addColumn(table) {
    if (this.dice.chance(20))
      return `qi.addColumn('${table}', 'ref${++this.count}', ${referenceOf(this.dice)})`;
    const [name, definition] = this.newColumn(table);
    return `qi.addColumn('${table}', '${name}', ${definition})`;
  }

  changeColumn(table) {
    if (table === 'pets' && this.dice.chance(15))
      return `qi.changeColumn('pets', 'ownerId', ${referenceOf(this.dice)})`;
    const [name] = this.columnsOf(table);
    return `qi.changeColumn('${table}', '${name}', ${columnOf(this.dice, this.tables[table][name] ?? FAMILIES[0])})`;
  }

  removeColumn(table) {
    const [name] = this.columnsOf(table);
    delete this.tables[table][name];
    return `qi.removeColumn('${table}', '${name}')`;
  }

  renameColumn(table) {
    const [name] = this.columnsOf(table);
    const after = `renamed${++this.count}`;
    this.tables[table][after] = this.tables[table][name] ?? FAMILIES[0];
    delete this.tables[table][name];
    return `qi.renameColumn('${table}', '${name}', '${after}')`;
  }

  addIndex(table) {
    const fields = array(...this.columnsOf(table, 2).map(quoted));
    const name = this.dice.maybe(50, `'index${++this.count}'`);
    this.indexes.push(`'${table}', ${name ?? fields}`);
    return `qi.addIndex('${table}', ${fields}, ${object(name && `name: ${name}`, this.dice.maybe(30, 'unique: true'))})`;
  }

  removeIndex(table) {
    return `qi.removeIndex(${this.indexes.pop() ?? `'${table}', 'none'`})`;
  }

  addConstraint(table) {
    const name = `'rule${++this.count}'`;
    this.constraints.push(`'${table}', ${name}`);
    const rule = this.dice.pick([
      `type: 'unique', fields: ${array(...this.columnsOf(table, 2).map(quoted))}`,
      `type: 'foreign key', fields: ['${table === 'pets' ? 'ownerId' : 'id'}'], references: { table: 'owners', field: 'id' }`,
    ]);
    return `qi.addConstraint('${table}', { ${rule}, name: ${name} })`;
  }

  removeConstraint(table) {
    return `qi.removeConstraint(${this.constraints.pop() ?? `'${table}', 'none'`})`;
  }

  writeRows(table) {
    const values = object(
      ...Object.entries(this.tables[table]).map(([name, { value }]) => `${name}: ${value}`),
    );
    return this.dice.pick([
      `qi.bulkInsert('${table}', [${values}])`,
      `qi.bulkInsert('${table}', [${values}])`,
      `qi.bulkUpdate('${table}', ${values}, { id: 1 })`,
      `qi.bulkDelete('${table}', { id: 2 })`,
    ]);
  }

  inspect(table) {
    return this.dice.pick([
      `qi.describeTable('${table}')`,
      `anyOrder(await qi.showIndex('${table}'))`,
      'anyOrder(await qi.showAllTables())',
      `qi.tableExists('${table}')`,
      `anyOrder(await qi.getForeignKeyReferencesForTable('${table}'))`,
    ]);
  }
}

const CHANGES = ['addColumn', 'changeColumn', 'removeColumn', 'renameColumn', 'addIndex', 'removeIndex'];
const CALLS = [
  ...CHANGES,
  'addColumn',
  'changeColumn',
  'addIndex',
  'addConstraint',
  'removeConstraint',
  'writeRows',
  'writeRows',
  'inspect',
  'inspect',
];

/** A change resolves with the driver's answer to Sequelize's own SQL, which is not compared. */
const withoutAnswer = (call) =>
  /^qi\.(create|add|change|remove|rename|bulkDelete)/.test(call) ? `void (await ${call})` : call;

function drawMigrations(dice) {
  const history = new History(dice);
  const first = [history.createTable('owners'), history.createTable('pets', `ownerId: ${referenceOf(dice)}`)];
  return [
    ...first,
    ...times(dice.between(3, 7), () => history[dice.pick(CALLS)](dice.pick(['owners', 'pets']))),
  ].map(withoutAnswer);
}

module.exports = { drawMigrations };
