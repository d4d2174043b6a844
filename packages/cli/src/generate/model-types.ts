import { isDeepStrictEqual } from 'node:util';
import type { ModelStatic } from '@rowan-orm/core';
import type { TableName } from '@rowan-orm/core/schema';
import { Call, Code } from '../code/source';
import type { Library } from '../project/runtime';

/** The type that a model gives a column, as code. */
export type TypeLookup = (table: TableName, column: string) => Code | Call | undefined;

interface DescribedType {
  readonly key: string;
  readonly options?: object;
  readonly domain?: object;
  readonly values?: readonly string[];
}

/**
 * A database may store several types alike, such as ENUM and TEXT. A migration that names the model's own type
 * reads better, and builds the right column on another database too.
 */
export function modelTypes(models: readonly ModelStatic[], { DataTypes }: Library): TypeLookup {
  return (table, column) => {
    const owners = models.filter(({ tableName }) => tableName === table.name);
    const attribute = Object.values(owners.length === 1 ? owners[0].rawAttributes : {}).find(
      ({ field }) => field === column,
    );
    if (!attribute || attribute.columnType || typeof attribute.type === 'string') return undefined;
    const { key, options, values = [], domain } = attribute.type as DescribedType;
    if (domain) return undefined;
    if (key === 'ENUM')
      return new Call('DataTypes.ENUM', ...(options && 'typeName' in options ? [options] : values));
    const Plain =
      /^(?!ARRAY|RANGE)\w+$/.test(key) &&
      (Reflect.get(DataTypes, key) as (new () => DescribedType) | undefined);
    const isPlain =
      Plain &&
      new Plain().constructor === attribute.type.constructor &&
      isDeepStrictEqual(new Plain().options, options);
    return isPlain ? new Code(`DataTypes.${key}`) : undefined;
  };
}
