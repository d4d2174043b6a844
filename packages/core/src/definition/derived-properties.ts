import { own } from './init';
import type { ModelClass } from './model-class';
import type { ModelDefinition } from './model-definition';
import { definitionOf, stateIfDefined } from './state';

const byName = (infos: ModelDefinition['stored']): object =>
  Object.fromEntries(infos.map((info) => [info.name, info.attribute]));

/** Static members that applications and libraries read, each a view of the definition. */
const VIEWS: Readonly<Record<string, (definition: ModelDefinition) => unknown>> = {
  primaryKeys: ({ primaryKey }) => byName(primaryKey),
  primaryKeyAttributes: ({ primaryKey }) => primaryKey.map((info) => info.name),
  primaryKeyAttribute: ({ primaryKey }) => primaryKey[0]?.name,
  primaryKeyField: ({ primaryKey }) => primaryKey[0]?.field,
  autoIncrementAttribute: ({ autoIncrement }) => autoIncrement?.name ?? null,
  tableAttributes: ({ stored }) => byName(stored),
  fieldRawAttributesMap: ({ attributes }) =>
    Object.fromEntries([...attributes.values()].map((info) => [info.field, info.attribute])),
  fieldAttributeMap: ({ stored }) =>
    Object.fromEntries(
      stored.filter((info) => info.field !== info.name).map((info) => [info.field, info.name]),
    ),
  uniqueKeys: ({ uniqueKeys }) => uniqueKeys,
  _indexes: ({ indexes }) => indexes,
  _versionAttribute: ({ managed }) => managed.version,
  _timestampAttributes: ({ managed: { version, ...timestamps } }) =>
    Object.fromEntries(Object.entries(timestamps).filter(([, name]) => name)),
  _virtualAttributes: ({ attributes }) =>
    new Set([...attributes.values()].filter((info) => info.virtual).map((info) => info.name)),
};

/** On a class that is not a model yet, each is `undefined`. */
export function defineDerivedProperties(base: object): void {
  for (const [name, view] of Object.entries(VIEWS)) {
    const made = new WeakMap<ModelDefinition, unknown>();
    Object.defineProperty(base, name, {
      configurable: true,
      get(this: ModelClass) {
        if (!stateIfDefined(this)) return undefined;
        const definition = definitionOf(this);
        if (!made.has(definition)) made.set(definition, view(definition));
        return made.get(definition);
      },
      set(this: ModelClass, value: unknown) {
        own(this, { [name]: value });
      },
    });
  }
}
