import type { ConstraintSchema } from '@rowan-orm/core/schema';
import { literal, type SchemaCode, type Written } from '../code/schema-code';
import type { ModelPlan } from './plan';

/** The model options that state a table's checks, exclusions and key names, and the constraints that they cover. */
export interface Declarations {
  readonly options: Written;
  readonly said: ReadonlySet<ConstraintSchema>;
  /** What is lost of the keys on an instance that does not read these options. */
  readonly unsaid: readonly string[];
}

/** The last words of a stored check that the rows before it have not passed. */
export const NOT_VALID = / ?NOT VALID$/;

const unlessEmpty = <Item>(items: Item[]): Item[] | undefined => (items.length > 0 ? items : undefined);

function keyNames(keys: readonly ConstraintSchema[]): Written | undefined {
  const ofKind = (kind: ConstraintSchema['kind']): Written | undefined => {
    const entries = keys.flatMap((key) =>
      key.kind === kind && 'columns' in key
        ? [[key.name, key.columns.length === 1 ? key.columns[0] : key.columns]]
        : [],
    );
    return entries.length > 0 ? (Object.fromEntries(entries) as Written) : undefined;
  };
  const primary = keys.find(({ kind }) => kind === 'primaryKey')?.name;
  return keys.length > 0 ? { primary, unique: ofKind('unique'), foreign: ofKind('foreignKey') } : undefined;
}

/** A migration adds such a key after its table, and would give it another name than the database does. */
function isAddedLater(key: ConstraintSchema, addsKeysLater: boolean): boolean {
  if (key.name === undefined || !('columns' in key)) return false;
  if (key.kind === 'foreignKey') return addsKeysLater || key.columns.length > 1 || !!key.notValid;
  return !!key.deferrable || (key.kind === 'unique' && key.columns.length > 1);
}

/** `keys` are those that the model or its associations declare. */
export function declarationsOf(
  { table, addsKeysLater }: Pick<ModelPlan, 'table' | 'addsKeysLater'>,
  keys: readonly ConstraintSchema[],
  code: SchemaCode,
): Declarations {
  const { engine } = code;
  const named = keys.filter((key) => !engine.hasDefaultName(table, key));
  if (!engine.readsDeclarations) {
    const order = code.primaryKeyOrder(table) ? ["its primary key's columns in other places"] : [];
    return {
      options: {},
      said: new Set(),
      unsaid: [...order, ...named.map(({ name }) => `a key named ${name}`)],
    };
  }
  const checks = table.constraints.filter((each) => each.kind === 'check');
  const exclusions = table.constraints.filter((each) => engine.exclusionOf(each));
  // The option lists them all, so it cannot be given if one has to be left out.
  const sayable = exclusions.every((each) => code.exclusion(each)) ? exclusions : [];
  return {
    options: {
      primaryKeyOrder: code.primaryKeyOrder(table),
      keyNames: keyNames(keys.filter((key) => named.includes(key) || isAddedLater(key, addsKeysLater))),
      checks: unlessEmpty(
        checks.map(({ name, expression, extra = '' }) => ({
          name,
          where: literal(expression),
          notValid: NOT_VALID.test(extra) || undefined,
        })),
      ),
      exclusions: unlessEmpty(sayable.map((each) => code.exclusion(each))),
    },
    said: new Set([...checks, ...sayable]),
    unsaid: [],
  };
}
