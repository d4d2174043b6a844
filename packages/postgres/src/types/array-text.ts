// PostgreSQL's text form of arrays: {1,NULL,"a \"b\"",{2,3}}.
import { refusal } from '@rowan-orm/core/dialect';

export type TextParser = (text: string) => unknown;

const SPECIAL = /["\\]/g;

function quoteItem(text: string): string {
  const plain = !text.includes('"') && !text.includes('\\');
  return `"${plain ? text : text.replace(SPECIAL, '\\$&')}"`;
}

/** An encoded value as an item of an array. */
export function itemText(encoded: unknown): string {
  if (encoded === null) return 'NULL';
  if (typeof encoded === 'string') return quoteItem(encoded);
  return Buffer.isBuffer(encoded) ? `"\\\\x${encoded.toString('hex')}"` : String(encoded);
}

/** A hole in a sparse array is written as `undefined` is. */
export function arrayText(
  items: readonly unknown[],
  write: (item: unknown) => string,
  delimiter = ',',
): string {
  let text = '{';
  for (let index = 0; index < items.length; index++) {
    text += index === 0 ? write(items[index]) : delimiter + write(items[index]);
  }
  return `${text}}`;
}

/** The server never sends such text, so the column has another type than the model says. */
export function malformed(kind: string): Error {
  return refusal(
    'ROWAN_INVALID_DATA_TYPE',
    new Error(`A value could not be read as ${kind}. Check that the attribute's type is the column's type.`),
  );
}

export function parseArray(text: string, parseItem: TextParser, delimiter = ','): unknown[] {
  // An array that does not count from 1 starts with its bounds: [0:1]={a,b}.
  let at = text.startsWith('[') ? text.indexOf('=') + 1 : 0;
  if (text[at++] !== '{') throw malformed('an array');
  const outer: unknown[][] = [];
  let items: unknown[] = [];

  while (at < text.length) {
    const character = text[at];
    if (character === delimiter) {
      at++;
    } else if (character === '{') {
      const inner: unknown[] = [];
      items.push(inner);
      outer.push(items);
      items = inner;
      at++;
    } else if (character === '}') {
      const parent = outer.pop();
      at++;
      if (parent) items = parent;
      else if (at === text.length) return items;
      else break;
    } else if (character === '"') {
      let item = '';
      let start = ++at;
      for (; at < text.length && text[at] !== '"'; at++) {
        if (text[at] !== '\\') continue;
        item += text.slice(start, at);
        start = ++at;
      }
      items.push(parseItem(item + text.slice(start, at++)));
    } else {
      const start = at;
      while (at < text.length && text[at] !== delimiter && text[at] !== '}') at++;
      const item = text.slice(start, at);
      items.push(item === 'NULL' ? null : parseItem(item));
    }
  }
  throw malformed('an array');
}
