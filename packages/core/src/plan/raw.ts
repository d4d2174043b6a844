import { type Placeholder, splitPlaceholders } from '../compile/placeholders';
import { typeOfValue } from '../data-types';
import type { Expression, Raw } from '../tree/expressions';
import type { Bindings } from './scope';

/** The text of a `literal()`, with slots where the operation's `replacements` and `bind` apply. */
export function rawExpression(bindings: Bindings, text: string): Raw {
  const { replacements, bind } = bindings.placeholders;
  if (!replacements && !bind) return { kind: 'raw', parts: [text] };
  const parts = splitPlaceholders(text, bindings.engine.syntax).flatMap((part) => {
    if (typeof part === 'string') return [part];
    if (part.kind === 'bind') return bind ? [boundValue(bindings, part)] : [part.source];
    const applies = !!replacements && Array.isArray(replacements) === (part.kind === 'positional');
    return applies ? replaced(bindings, replacementFor(bindings, part), false) : [part.source];
  });
  return { kind: 'raw', parts };
}

function ownEntry(values: unknown, key: string | number): unknown {
  return Object.hasOwn(values as object, key) ? Reflect.get(values as object, key) : undefined;
}

function boundValue(bindings: Bindings, { name, source }: Placeholder): Expression {
  const { bind } = bindings.placeholders;
  const value = ownEntry(bind, Array.isArray(bind) ? Number(name) - 1 : name);
  if (value === undefined)
    throw new Error(`Named bind parameter "${source}" has no value in the given object.`);
  return bindings.slot(value);
}

function replacementFor(bindings: Bindings, { kind, name, source }: Placeholder): unknown {
  const key = kind === 'named' ? name : bindings.replacementsUsed++;
  const value = ownEntry(bindings.placeholders.replacements, key);
  if (value !== undefined) return value;
  throw new Error(
    kind === 'named'
      ? `Named replacement "${source}" has no entry in the replacement map.`
      : `Positional replacement (?) ${key} has no entry in the replacement map (replacements[${key}] is undefined).`,
  );
}

/** An array is a list, and an array inside it a list in parentheses. */
function replaced(bindings: Bindings, value: unknown, nested: boolean): (string | Expression)[] {
  if (!Array.isArray(value) || (nested && value.some(Array.isArray))) {
    return [bindings.slot(value, typeOfValue(value), true)];
  }
  const items = value.flatMap((item, index) => [
    ...(index > 0 ? [', '] : []),
    ...replaced(bindings, item, true),
  ]);
  return nested ? ['(', ...items, ')'] : items;
}
