import { type Expression, type Fragment, type Select, someExpression, text } from '@rowan-orm/core/dialect';

/** Both servers cut the result of `GROUP_CONCAT` at a setting, with only a warning. No packet is larger than this. */
export const LONGEST_JOINED_TEXT = 'group_concat_max_len = 1073741824';

/** `SEPARATOR` takes no parameter. So each value gets the separator before it, and the first is cut off again. */
export function joinedText(value: Fragment, separator: Fragment, order: Fragment): Fragment {
  const all = text`GROUP_CONCAT(CONCAT(${separator}, ${value}) ${order} SEPARATOR '')`;
  return text`SUBSTRING(${all}, CHAR_LENGTH(${separator}) + 1)`;
}

export function selectJoinsText({ columns, orderBy = [], having }: Select): boolean {
  const joins = (node: Expression): boolean => node.kind === 'aggregate' && !!node.joining;
  const expressions = [...columns, ...orderBy].map(({ expression }) => expression);
  return [...expressions, having].some((node) => node && someExpression(node, joins));
}
