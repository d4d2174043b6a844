import type { Expression } from '../tree/expressions';

const NAMES =
  'count|count_big|sum|total|avg|min|max|every|bool_and|bool_or|bit_and|bit_or|group_concat|\\w+_agg|json_\\w+agg|json_group_\\w+|std\\w*|var_?\\w*|percentile_\\w+';
const AGGREGATE_NAME = new RegExp(`^(${NAMES})$`, 'i');
const AGGREGATE_CALL = new RegExp(`(?<![\\w.])(?!varchar)(${NAMES})\\s*\\(`, 'i');

/** The application's own words in an expression, without its values. */
export function rawText(node: Expression): string {
  return node.kind === 'raw' ? node.parts.filter((part) => typeof part === 'string').join(' ') : '';
}

/** Whether an expression is a call that folds rows into one. In a literal, one in a subquery or a window is not. */
export function isAggregate(node: Expression): boolean {
  if (node.kind === 'function') return AGGREGATE_NAME.test(node.name);
  const text = rawText(node);
  return AGGREGATE_CALL.test(text) && !/\b(select|over)\b/i.test(text);
}

/** Whether a first selected expression makes its query `SELECT DISTINCT`. */
export function startsDistinct(node: Expression): boolean {
  return /^\s*distinct\b/i.test(node.kind === 'function' ? node.name : rawText(node));
}

/** Whether an expression is a literal that calls a window function over its own query's rows. */
export function isWindowed(node: Expression): boolean {
  const text = rawText(node);
  return /\)\s*over\s*\(/i.test(text) && !/\bselect\b/i.test(text);
}
