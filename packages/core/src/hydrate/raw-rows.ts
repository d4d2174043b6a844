import { definitionOf, type Instance, type ModelClass, type Values } from '../definition';
import { isPlainObject, put } from '../support/objects';

/** `{ 'a.b': 1 }` as `{ a: { b: 1 } }`. */
export function nestRow(row: Values): Values {
  const nested: Values = {};
  for (const [name, value] of Object.entries(row)) {
    const steps = name.split('.');
    const last = steps.pop() as string;
    let holder = nested;
    for (const step of steps) {
      if (!Object.hasOwn(holder, step) || !isPlainObject(holder[step])) put(holder, step, {});
      holder = holder[step] as Values;
    }
    put(holder, last, value);
  }
  return nested;
}

/** Instances from the rows of an application's own SQL. With `mapToModel`, columns become their attributes. */
export function instancesFromRows(
  model: ModelClass,
  rows: readonly Values[],
  options: { mapToModel?: boolean } = {},
): Instance[] {
  const { byField } = definitionOf(model);
  return rows.map((row) => {
    const entries = Object.entries(row).map(([column, value]) => [
      (options.mapToModel && byField.get(column)?.name) || column,
      value,
    ]);
    return model.build(Object.fromEntries(entries) as Values, { isNewRecord: false, raw: true });
  });
}
