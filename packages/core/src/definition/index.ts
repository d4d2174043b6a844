export { normalizeAttribute } from './attribute';
export { AttributeInfo } from './attribute-info';
export { type Instance, isInstance, isModel, type ModelClass, modelOf, type ModelOwner } from './model-class';
export { ModelDefinition } from './model-definition';
export { definitionOf, requireDefined, sameModel } from './state';
export { tableOf, toTableName } from './table';
export type * from './types';
