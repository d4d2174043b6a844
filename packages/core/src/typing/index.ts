// The public types. Those in `inferred/` serve models from `define()`, and those in `declared/` classes that declare
// their attributes. Whatever can appear in an inferred type is exported, so that a declaration file can name it.
export { Association, BelongsTo, BelongsToMany, HasMany, HasOne } from './declared/associations';
export type { Nothing } from '../type-helpers/any';
export type { OpenFields } from '../type-helpers/any';
export type { BulkLoad } from './calls';
export type * from './declared/associations';
export type * from './declared/class-style';
export type * from './declared/context';
export type * from './declared/definition';
export type * from './declared/find-options';
export type * from './declared/hooks';
export type * from './declared/mixins';
export type * from './declared/objects';
export type * from './declared/options';
export type * from './inferred/view';
export type {
  DeletionTime,
  GeneratedId,
  Managed,
  Stamped,
  Timestamp,
  VersionCounter,
} from './inferred/columns';
export type { AttributeDefinition, AttributeDefinitions } from './inferred/define';
export type { Direction } from './inferred/find';
export type * from './inferred/geojson';
export type { ManyToMany, Side, ToMany, ToOne } from './inferred/handles';
export type { KeyColumn } from './inferred/keys';
export type {
  AnyRowOf,
  DefinedModel,
  InferCreation,
  InferFindOptions,
  InferInstance,
  InferRow,
  InferUpdate,
  InferWhere,
  ModelNamed,
  ModelOf,
  PartialRow,
  Plain,
  Row,
  RowConstructor,
  RowWith,
  Serializable,
  ModelSpec,
  Shape,
} from './inferred/model';
export type { RangeInput, RangeValue } from './inferred/values';
export type {
  BulkUpdateOptions,
  GraphIncludeable,
  GraphIncludeOptions,
  GraphIncludeSettings,
  GraphRowOptions,
  GraphValues,
  SaveGraphOptions,
} from './many-rows';
export type { TypeSettings } from '../type-helpers/settings';
