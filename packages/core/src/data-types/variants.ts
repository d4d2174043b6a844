// Sequelize's way to change a type on one dialect: a subclass at `DataTypes[dialect][key]`.

import { OWN_DIALECTS } from '../support/dialect-names';
import { classToInvokable } from './callable';
import { DataTypes } from './catalog';
import type { DataType } from './data-type';

type TypeClass = typeof DataType;

/** The variants that an application has set, or has reached in order to change them. */
const variants = new Map<string, Record<string, TypeClass | undefined>>();

function subclassOf(Type: TypeClass): TypeClass {
  return classToInvokable(class extends Type {});
}

for (const dialect of OWN_DIALECTS) {
  const reached = Object.create(null) as Record<string, TypeClass | undefined>;
  const get = (_reached: object, name: string): TypeClass | undefined => {
    const Type = Object.hasOwn(DataTypes, name) && (DataTypes as unknown as Record<string, TypeClass>)[name];
    return reached[name] ?? (Type ? (reached[Type.key] ??= subclassOf(Type)) : undefined);
  };
  variants.set(dialect, reached);
  Object.defineProperty(DataTypes, dialect, { value: new Proxy(reached, { get }) });
}

/** A type as one dialect sees it. Nearly always that is the type itself. */
export function variantOf(type: DataType, dialect: string): DataType {
  const prototype = variants.get(dialect)?.[type.key]?.prototype;
  if (!prototype || !Object.prototype.isPrototypeOf.call(Object.getPrototypeOf(type), prototype)) return type;
  return Object.assign(Object.create(prototype) as DataType, type);
}
