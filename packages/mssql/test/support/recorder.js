// An instance that writes SQL and sends it nowhere, for what only SQL Server itself could run.
const { Sequelize } = require('@rowan-orm/core');
const { dialect } = require('../..');

const column = (id, name, type, details) => ({
  ...{
    id,
    name,
    type,
    typeSchema: null,
    length: 4,
    precision: 0,
    scale: 0,
    nullable: true,
    seed: null,
    step: null,
  },
  ...{ collation: null, default: null, defaultName: null, computed: null, ...details },
});
const index = (name, columnId, details) => ({
  ...{ name, columnId, clustered: false, unique: false, filter: null, fillFactor: 0 },
  ...{ rowLocks: true, pageLocks: true, ...details },
});
const foreignKey = (id, name, [table, from], [referencedTable, referencedColumn], details) => ({
  ...{
    id,
    name,
    schema: 'dbo',
    table,
    column: from,
    referencedSchema: 'dbo',
    referencedTable,
    referencedColumn,
  },
  ...{ onDelete: 'NO_ACTION', onUpdate: 'NO_ACTION', defaultSchema: 'dbo', ...details },
});

const INDEXES = [
  index('PK_parts', 1, { primaryKey: true, unique: true, clustered: true }),
  index('UQ_code', 2, { constraint: true, unique: true, fillFactor: 80 }),
  index('by_stock', 3, { descending: true, filter: '([stock]>(0))' }),
  index('by_stock', 2, { included: true, filter: '([stock]>(0))' }),
];
const INCOMING = [
  foreignKey(1, 'FK_orders', ['orders', 'partCode'], ['parts', 'code'], {
    untrusted: true,
    onDelete: 'SET_NULL',
  }),
];

/** The rows of the system views for a table called `parts`, by a piece of the query that reads each. */
const CATALOG = {
  'FROM sys.columns': [
    column(1, 'id', 'int', { nullable: false, seed: '1', step: '1' }),
    column(2, 'code', 'nvarchar', { length: 20, collation: 'Latin1_General_BIN2' }),
    column(3, 'stock', 'int', { default: '((0))', defaultName: 'DF_stock' }),
    column(4, 'state', 'varchar', { length: 255 }),
  ],
  'JOIN sys.index_columns': INDEXES,
  'JOIN sys.data_spaces': INDEXES.map(({ name }) => ({ name, compression: 'PAGE', filegroup: 'PRIMARY' })),
  'FROM sys.check_constraints': [
    { name: 'in_stock', definition: '([stock]>=(0))', columnId: 3, systemNamed: false },
    { name: 'CK__state', definition: "([state]=N'old' OR [state]=N'new')", columnId: 4, systemNamed: true },
  ],
  'WHERE k.referenced_object_id': INCOMING,
  'FROM sys.foreign_keys WHERE': INCOMING,
  'FROM sys.objects': ['V', 'P', 'U', 'FN', 'SO', 'SN', 'TYPE'].map((type) => ({ name: 'thing', type })),
  '[defaultSchema]\nFROM INFORMATION_SCHEMA.TABLES': ([name]) =>
    name === 'parts' ? [{ schema: 'dbo', name, defaultSchema: 'dbo' }] : [],
  'AS [text]': [{ text: 'dbo' }],
  'AS [version]': [{ version: '16.0.1000.6' }],
};

function answer({ sql, parameters }) {
  const found = Object.entries(CATALOG).find(([piece]) => sql.includes(piece))?.[1] ?? [];
  const objects = typeof found === 'function' ? found(parameters) : found;
  const columns = [...new Set(objects.flatMap(Object.keys))];
  return { columns, rows: objects.map((row) => columns.map((name) => row[name] ?? null)), affectedRows: 1 };
}

/** `reply` may answer a statement in place of the catalogue. */
function recorder(reply, options) {
  const statements = [];
  const connect = async () => ({
    native: {},
    usable: true,
    async query(request) {
      statements.push(request.sql);
      return reply?.(request) ?? answer(request);
    },
    async close() {},
    destroy() {},
  });
  const createDriver = () => ({ connect, describeError: () => ({ kind: 'other' }) });
  const sequelize = new Sequelize({ dialect: { ...dialect, createDriver }, logging: false, ...options });
  return { sequelize, queryInterface: sequelize.getQueryInterface(), statements };
}

module.exports = { recorder };
