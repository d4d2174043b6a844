import { bindValue, documentsAsText, replacementValue } from '../compile/placeholder-values';
import { splitPlaceholders } from '../compile/placeholders';
import { typeOfValue } from '../data-types';
import type { Expression, Raw } from '../tree/expressions';
import { literalNode } from './literal-reader';
import type { Bindings } from './environment';

/** The text of a `literal()`, with slots where the operation's `replacements` and `bind` apply. */
export function rawExpression(bindings: Bindings, text: string): Raw {
  const { replacements, bind } = bindings.placeholders;
  const { syntax } = bindings.engine;
  if (!replacements && !bind) return literalNode(syntax, [text]);
  const parts = splitPlaceholders(text, syntax).flatMap((part) => {
    if (typeof part === 'string') return [part];
    if (part.kind === 'bind')
      return bind ? [bindings.slot(documentsAsText(bindValue(part, bind)))] : [part.source];
    if (!replacements || Array.isArray(replacements) !== (part.kind === 'positional')) return [part.source];
    return replaced(bindings, replacementValue(part, replacements, bindings.replacementsUsed++), false);
  });
  return literalNode(syntax, parts);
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
