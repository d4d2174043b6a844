// What core's unit tests reach in the bundle. The package does not export it.
export { splitPlaceholders } from './compile/placeholders';
export { parseServerUrl } from './config/url';
export { CORRECTIONS } from './corrections/table';
export { DataTypes, isComputedDefault, normalizeDataType, resolveDefault, typeOfValue } from './data-types';
export { pluralize, singularize } from './definition/naming';
export { STANDARD_SYNTAX } from './dialect/syntax';
export * as errors from './errors';
export { ShapeMap, shapeOf } from './plan/cache/shape-map';
export { planFind } from './plan/find-plan';
export { resolveFind, resolveNestedFind } from './resolve/find/resolve-find';
export { clipName, fitName } from './schema/contract/names';
export { inDependencyOrder } from './schema/dependency-order';
export { dataLossOf } from './schema/diff/summary';
export { parseWrittenType } from './schema/describe/written-type';
export { formatDateTime, formatDay, formatTimestamp, parseDateTime, readClock } from './support/date-text';
