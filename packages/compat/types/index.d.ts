// The types of `sequelize`: Rowan's, with Sequelize 6's names and with its open `define()`.
// There is no default export, so that a default import is the whole module, as it is in Sequelize's types.
import type * as Core from '@rowan-orm/core';
import type * as Types from './names/data-types';

export * from '@rowan-orm/core';

export * from './names/associations';
export * from './names/data-types';
export * from './names/options';
export * from './names/query-interface';
// These names mean something else in core.
export type { DataType } from './names/data-types';
export type { Logging, QueryOptions } from './names/options';

type Unchecked = ReturnType<Core.ModelHooks['beforeSync']>;

declare module '@rowan-orm/core' {
  interface TypeSettings {
    dropIn: true;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- it must repeat the interface's parameters
  interface ModelHooks<M, Values> {
    beforeQuery(options: Core.RawQueryOptions, query: Core.RunningQuery): Unchecked;
    afterQuery(options: Core.RawQueryOptions, query: Core.RunningQuery): Unchecked;
    beforeBulkSync(options: Core.SyncOptions): Unchecked;
    afterBulkSync(options: Core.SyncOptions): Unchecked;
  }

  interface QueryInterface {
    queryGenerator: unknown;
  }
}

// Sequelize's types give these more members, or make them namespaces of types too.

export const Sequelize: typeof Core.Sequelize & Core.HookMethods<typeof Core.Sequelize>;
export type Sequelize = Core.Sequelize;

export const DataTypes: typeof Core.DataTypes;
export namespace DataTypes {
  type DataType = Types.DataType;
  type AbstractDataType = Types.AbstractDataType;
  type AbstractDataTypeConstructor = Types.AbstractDataTypeConstructor;
  type StringDataType = Types.StringDataType;
  type CharDataType = Types.CharDataType;
  type TextDataType = Types.TextDataType;
  type BlobDataType = Types.BlobDataType;
  type NumberDataType = Types.NumberDataType;
  type IntegerDataType = Types.IntegerDataType;
  type TinyIntegerDataType = Types.TinyIntegerDataType;
  type SmallIntegerDataType = Types.SmallIntegerDataType;
  type MediumIntegerDataType = Types.MediumIntegerDataType;
  type BigIntDataType = Types.BigIntDataType;
  type FloatDataType = Types.FloatDataType;
  type RealDataType = Types.RealDataType;
  type DoubleDataType = Types.DoubleDataType;
  type DecimalDataType = Types.DecimalDataType;
  type DateDataType = Types.DateDataType;
  type DateOnlyDataType = Types.DateOnlyDataType;
  type GeometryDataType = Types.GeometryDataType;
  type GeographyDataType = Types.GeographyDataType;
  type EnumDataType<Label extends string> = Types.EnumDataType<Label>;
  type ArrayDataType<Element> = Types.ArrayDataType<Element>;
  type RangeDataType<Element> = Types.RangeDataType<Element>;
  type VirtualDataType<Element> = Types.VirtualDataType<Element>;
}

export const Utils: typeof Core.Utils;
export namespace Utils {
  type SequelizeMethod = Core.SequelizeMethod;
  type Fn = Core.Fn;
  type Col = Core.Col;
  type Cast = Core.Cast;
  type Literal = Core.Literal;
  type Json = Core.Json;
  type Where = Core.Where;
  type MakeNullishOptional<Values> = Core.MakeNullishOptional<Values>;
}

export const Transaction: typeof Core.Transaction;
export type Transaction = Core.Transaction;
export namespace Transaction {
  type ISOLATION_LEVELS = Core.ISOLATION_LEVELS;
  type TYPES = Core.TRANSACTION_TYPES;
}

export const QueryTypes: typeof Core.QueryTypes;
export type QueryTypes = Core.QueryTypes;
export namespace QueryTypes {
  type SELECT = 'SELECT';
  type INSERT = 'INSERT';
  type UPDATE = 'UPDATE';
  type BULKUPDATE = 'BULKUPDATE';
  type BULKDELETE = 'BULKDELETE';
  type DELETE = 'DELETE';
  type UPSERT = 'UPSERT';
  type VERSION = 'VERSION';
  type SHOWTABLES = 'SHOWTABLES';
  type SHOWINDEXES = 'SHOWINDEXES';
  type DESCRIBE = 'DESCRIBE';
  type RAW = 'RAW';
  type FOREIGNKEYS = 'FOREIGNKEYS';
  type SHOWCONSTRAINTS = 'SHOWCONSTRAINTS';
}

/** validator.js, with Sequelize's additions. */
export const Validator: Validator;
export type Validator = Record<string, (text: string, ...args: unknown[]) => boolean> & {
  extend(name: string, check: (text: string, ...args: never[]) => boolean): void;
};
