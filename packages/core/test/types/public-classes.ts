// Core's stages see an instance, a transaction and a row through narrow interfaces. Applications must get the classes.
import type {
  ConnectionManager,
  DropOptions,
  FindOptions,
  Model,
  Options,
  PoolEvent,
  QueryEvent,
  QueryInterfaceOptions,
  QueryOptions,
  RawQueryOptions,
  RunningQuery,
  Sequelize,
  StreamOptions,
  SyncOptions,
  Transaction,
  TransactionEvent,
  TransactionOptions,
  ValidationError,
} from '@rowan-orm/core';
import { type DialectContext, engineOf, type ValidationErrorItem } from '@rowan-orm/core/dialect';
import { collectSql, SchemaEngine, withLock } from '@rowan-orm/core/schema';
import { typeOf, valueOf } from './expect.js';
import { Author, sequelize } from './library.js';

type Given = Transaction | null | undefined;

typeOf(valueOf<QueryOptions>().transaction).is<Given>();
typeOf(valueOf<RawQueryOptions>().transaction).is<Given>();
typeOf(valueOf<StreamOptions>().transaction).is<Given>();
typeOf(valueOf<DropOptions>().transaction).is<Given>();
typeOf(valueOf<SyncOptions>().transaction).is<Given>();
typeOf(valueOf<TransactionOptions>().transaction).is<Given>();
typeOf(valueOf<QueryInterfaceOptions>().transaction).is<Given>();
typeOf(valueOf<FindOptions>().transaction).is<Given>();
typeOf(valueOf<Options>().query).is<RawQueryOptions | undefined>();
typeOf(valueOf<Options>().sync).is<SyncOptions | undefined>();
typeOf(sequelize.options.query).is<RawQueryOptions | undefined>();

typeOf(valueOf<QueryEvent>().sequelize).is<Sequelize>();
typeOf(valueOf<QueryEvent>().transaction).is<Transaction | undefined>();
typeOf(valueOf<TransactionEvent>().transaction).is<Transaction>();
typeOf(valueOf<PoolEvent>().sequelize).is<Sequelize>();
typeOf(valueOf<RunningQuery>().sequelize).is<Sequelize>();
typeOf(valueOf<RunningQuery>().options).is<RawQueryOptions>();

typeOf(valueOf<Transaction>().sequelize).is<Sequelize>();
typeOf(valueOf<Transaction>().parent).is<Transaction | undefined>();
typeOf(valueOf<Transaction>().options).is<TransactionOptions>();
typeOf(valueOf<ConnectionManager>().sequelize).is<Sequelize>();
typeOf(sequelize.getQueryInterface().sequelize).is<Sequelize>();
typeOf(valueOf<ValidationError>().errors[0].instance).is<Model | null>();
typeOf(valueOf<ValidationErrorItem>().instance).is<Model | null>();

sequelize.beforeQuery((options) => typeOf(options.transaction).is<Given>());
sequelize.beforeBulkSync((options) => typeOf(options.transaction).is<Given>());
Author.beforeCreate((_author, options) => typeOf(options.transaction).is<Given>());

const [registered] = sequelize.modelManager.models;
export const owners: Sequelize[] = [
  registered.sequelize,
  registered.unscoped().schema('archive').sequelize,
  registered.associations.books.target.sequelize,
  sequelize.modelManager.getModel('author')!.sequelize,
];
void registered.sequelize.query('SELECT 1', { type: 'SELECT' }).then((rows) => rows.length);

typeOf(engineOf(sequelize).sequelize).is<Sequelize>();
typeOf(engineOf(sequelize).settings).is<Sequelize['options']>();
export const context: DialectContext = engineOf(sequelize);
void collectSql(sequelize, () => withLock(sequelize, {}, () => SchemaEngine.open(sequelize)));

// An option that an application adds for every statement is taken wherever one is run.
declare module '@rowan-orm/core' {
  interface QueryOptions {
    auditedBy?: string;
  }
}

void sequelize.query('SELECT 1', { auditedBy: 'Ann' });
void sequelize.stream('SELECT 1', { auditedBy: 'Ann' });
void sequelize.sync({ auditedBy: 'Ann' });
void sequelize.drop({ auditedBy: 'Ann' });
void sequelize.truncate({ auditedBy: 'Ann' });
void sequelize.getQueryInterface().dropTable('authors', { auditedBy: 'Ann' });
void Author.findAll({ auditedBy: 'Ann' });
