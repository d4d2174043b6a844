export { classToInvokable } from './callable';
export { DataTypes } from './catalog';
export { DataType, isDataType, normalizeDataType } from './data-type';
export { isComputedDefault, resolveDefault } from './defaults';
export { typeOfValue } from './type-of-value';

export type * from './public-types';
