import type { DataType } from './data-type';

/** The types whose values may be read less exactly than they are stored. */
const ROUNDED = new Set(['DATE', 'FLOAT']);

const keyTypes = new WeakMap<DataType, DataType>();

const linkingTypes = new WeakSet<object>();

/** Notes the type of an attribute by which an association finds rows, whether or not a constraint says so. */
export function noteLinkingType(type: unknown): void {
  if (typeof type === 'object' && type !== null) linkingTypes.add(type);
}

export function isLinkingType(type: DataType | undefined): boolean {
  return !!type && linkingTypes.has(type);
}

/** The type as which a column is read when its value has to find its row again. For most it is the type itself. */
export function keyType(type: DataType | undefined): DataType | undefined {
  if (!type || !ROUNDED.has(type.key)) return type;
  let exact = keyTypes.get(type);
  if (!exact) {
    exact = Object.assign(Object.create(Object.getPrototypeOf(type) as object) as DataType, type, {
      keyOf: type,
    });
    keyTypes.set(type, exact);
  }
  return exact;
}
