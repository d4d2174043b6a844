// Connecting, hooks of the instance, and migrations.
import {
  Config,
  DataType,
  DataTypes,
  Dialect,
  Model,
  Op,
  Options,
  QueryInterface,
  QueryOptions,
  QueryTypes,
  Sequelize,
  Utils,
  Transaction,
  Logging,
  Transactionable,
  ModelAttributes,
  ModelAttributeColumnOptions,
  AbstractDataType,
} from 'sequelize';

const options: Options = {
  dialect: process.env.DIALECT as Dialect,
  host: 'localhost',
  port: 5432,
  pool: { max: 5, validate: () => true },
  logging: (sql, timing) => console.log(sql, timing),
  define: { underscored: true, charset: 'utf8', hooks: { beforeCreate: (row) => void row.isNewRecord } },
  dialectOptions: { ssl: { require: true } },
  replication: { read: [{ host: 'a' }], write: { host: 'b', port: '1' } },
  retry: { max: 3, match: [/Deadlock/, 'a'] },
  isolationLevel: Transaction.ISOLATION_LEVELS.READ_COMMITTED,
  transactionType: Transaction.TYPES.IMMEDIATE,
  operatorsAliases: { $gt: Op.gt },
  query: { raw: true },
  sync: { force: true },
  hooks: { afterConnect: (connection) => void connection },
};
export const dialect: Dialect | undefined = options.dialect;

export class Database extends Sequelize {
  constructor() {
    super({ ...options, storage: ':memory:' });
  }
}

export async function start(): Promise<unknown[]> {
  const sequelize = new Database();
  sequelize.addHook('beforeConnect', async (config) => {
    config.password = 'token';
  });
  sequelize.addHook('beforeFind', (find) => void find.where);
  sequelize.afterCreate((row: Model) => void row.get());
  sequelize.addHook('beforeDefine', 'named', (attributes, model) => void [attributes.id, model.tableName]);
  Sequelize.afterInit((made) => void made.getDialect());
  Sequelize.beforeCreate(() => {});
  await sequelize.authenticate();
  await sequelize.sync({ force: false, match: /test/ });
  await sequelize.truncate({ cascade: true });
  await sequelize.createSchema('a', {});
  const connection = await sequelize.connectionManager.getConnection({ type: 'read' });
  sequelize.connectionManager.releaseConnection(connection);
  const config: Config = sequelize.config;
  const database: string = config.database;
  return [
    database,
    config.host,
    config.port,
    sequelize.modelManager.all,
    sequelize.modelManager.models[0].tableName,
    sequelize.modelManager.getModel('a'),
    await sequelize.databaseVersion(),
    await sequelize.close(),
  ];
}

export const query: QueryOptions = { type: QueryTypes.SELECT, raw: true, replacements: {} };
export const select: QueryTypes.SELECT = QueryTypes.SELECT;
export const shared: Logging & Transactionable = { logging: false, transaction: null };
export const expressions: (Utils.Literal | Utils.Fn | Utils.Where | Utils.Col)[] = [
  Sequelize.literal('1'),
  Sequelize.col('a'),
];
export const types: DataType[] = [
  'TEXT',
  DataTypes.STRING,
  DataTypes.STRING(1, true),
  DataTypes.BLOB('long'),
  DataTypes.DOUBLE(1, 2),
  DataTypes.DECIMAL({ precision: 1 }),
  DataTypes.ENUM({ values: ['a'] }),
  DataTypes.RANGE(DataTypes.DATE),
  DataTypes.GEOMETRY('POINT', 4326),
  DataTypes.TEXT({ length: 'tiny' }),
  DataTypes.INTEGER({ unsigned: true }),
  DataTypes.DATE('6'),
  DataTypes.BIGINT.UNSIGNED.ZEROFILL,
  DataTypes.TIME,
];
export const kinds: [
  DataTypes.StringDataType,
  DataTypes.EnumDataType<'a'>,
  DataTypes.AbstractDataTypeConstructor,
] = [DataTypes.STRING(1), DataTypes.ENUM('a'), DataTypes.UUID];

export function keyOf({ type }: ModelAttributeColumnOptions): string {
  return typeof type === 'string' ? type : type.key + (type as AbstractDataType).toSql();
}

export async function up(queryInterface: QueryInterface, library: typeof DataTypes): Promise<unknown[]> {
  const columns: ModelAttributes = { id: { type: library.INTEGER, primaryKey: true }, name: library.STRING };
  return queryInterface.sequelize.transaction(async (transaction) => {
    await queryInterface.createTable('a', columns, {
      transaction,
      charset: 'utf8',
      uniqueKeys: { one: { fields: ['name'] } },
    });
    await queryInterface.createTable<Model>(
      { tableName: 'b', schema: 'c' },
      { aId: { type: library.INTEGER, references: { model: 'a', key: 'id' }, onDelete: 'CASCADE' } },
    );
    await queryInterface.addColumn('a', 'b', { type: library.TEXT, allowNull: true }, { transaction });
    await queryInterface.changeColumn('a', 'b', library.TEXT);
    await queryInterface.renameColumn('a', 'b', 'c');
    await queryInterface.removeColumn('a', 'c', { transaction });
    await queryInterface.addIndex('a', ['name'], { unique: true, name: 'i', using: 'BTREE' });
    await queryInterface.addIndex('a', { fields: [{ name: 'name', length: 3 }], type: 'FULLTEXT' });
    await queryInterface.removeIndex('a', ['name']);
    await queryInterface.addConstraint('b', {
      type: 'foreign key',
      fields: ['aId'],
      references: { table: 'a', field: 'id' },
      onDelete: 'cascade',
      onUpdate: 'cascade',
    });
    await queryInterface.addConstraint('a', { type: 'check', fields: ['id'], where: { id: { [Op.gt]: 0 } } });
    await queryInterface.removeConstraint('a', 'b');
    await queryInterface.bulkInsert('a', [{ id: 1 }], { transaction });
    await queryInterface.bulkUpdate('a', { name: 'a' }, { id: 1 });
    await queryInterface.bulkDelete('a', { id: [1] }, {});
    await queryInterface.dropTable('a', { cascade: true });
    const described = await queryInterface.describeTable('a');
    const tables: string[] = await queryInterface.showAllTables();
    const fallback: string = described.id.defaultValue;
    return [
      described.id.allowNull,
      fallback,
      tables,
      await queryInterface.showIndex('a'),
      await queryInterface.tableExists('a'),
      queryInterface.queryGenerator,
      queryInterface.quoteIdentifier('a'),
      await queryInterface.select(null, 'a', { where: { id: 1 } }),
      await queryInterface.getForeignKeyReferencesForTable('a'),
    ];
  });
}
