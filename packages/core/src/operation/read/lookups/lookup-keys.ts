// Which keys are equal is for the database to say. A batch therefore holds only keys that no database takes for equal
// to each other, so that each row that comes back belongs to exactly one of them.

import type { DataType } from '../../../data-types';
import { isIntegerType } from '../../../data-types/families';
import { isExactOperand } from '../../../resolve/operands';

/** Two keys that some database might take for equal have the same likeness. */
export type Likeness = string | number;

export interface KeyKind {
  /** Absent for a key that has to go alone, since the database may refuse it or find it equal to anything. */
  likenessOf(key: unknown): Likeness | undefined;
  /** Whether keys that are alike are certainly equal. If not, they are so only when spelled the same. */
  readonly alikeAreEqual: boolean;
  /** Whether a key that has a likeness can find a row whose key has none, as `e` finds `é`. */
  readonly findsOtherLetters: boolean;
  /**
   * Given the keys of the rows that came back, tells which of a batch's keys may have found another key's rows. It gives
   * nothing if likeness can be trusted.
   */
  doubts?(stored: readonly string[]): ((key: string) => boolean) | undefined;
}

const WHOLE_NUMBER = /^(?:0|-?[1-9]\d{0,18})$/;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const PRINTABLE_ASCII = /^[ -~]*$/;

function wholeNumbers(type: DataType): KeyKind {
  const likenessOf = (key: unknown): Likeness | undefined => {
    if (typeof key === 'number') return isExactOperand(type, key) ? key : undefined;
    const text = typeof key === 'bigint' ? String(key) : key;
    if (typeof text !== 'string' || !WHOLE_NUMBER.test(text)) return undefined;
    const number = Number(text);
    if (Number.isSafeInteger(number)) return likenessOf(number);
    return type.key === 'BIGINT' && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? text : undefined;
  };
  return { likenessOf, alikeAreEqual: true, findsOtherLetters: false };
}

const UUIDS: KeyKind = {
  likenessOf: (key) => (typeof key === 'string' && UUID.test(key) ? key.toLowerCase() : undefined),
  alikeAreEqual: false,
  findsOtherLetters: false,
};

/** Collations may ignore case, padding, punctuation and leading zeros, and some take J and Y for I, V and W for U, or CH for C. */
function likenessOfText(key: unknown): Likeness | undefined {
  if (typeof key !== 'string' || !PRINTABLE_ASCII.test(key)) return undefined;
  return key
    .toLowerCase()
    .replace(/(?<!\d)0+(?=\d)|[^a-z\d]/g, '')
    .replace(/[jy]/g, 'i')
    .replace(/[vw]/g, 'u')
    .replace(/ch+/g, 'c');
}

/** How a database writes a number, a date, a time, a UUID or an address. */
const NOT_TEXT = /^(?:-?\d[\d .:/+-]*|[\da-f]*[:-][\da-f.:/-]+)$/i;

/**
 * A text attribute may stand for a column of another type, in which `1.5` finds `1.50`. There a key is certain only if
 * a row is spelled like it, or if it and the rows are in a form that has one spelling for each value.
 */
function doubtsOfText(stored: readonly string[]): ((key: string) => boolean) | undefined {
  if (!stored.every((key) => NOT_TEXT.test(key))) return undefined;
  const form = [WHOLE_NUMBER, UUID].find((each) => stored.every((key) => each.test(key)));
  const spellings = new Set(stored);
  return (key) => !spellings.has(key) && !form?.test(key);
}

const TEXTS: KeyKind = {
  likenessOf: likenessOfText,
  alikeAreEqual: false,
  findsOtherLetters: true,
  doubts: doubtsOfText,
};
const TEXT_TYPES = new Set(['STRING', 'CHAR', 'TEXT', 'CITEXT']);

/** Absent for a type whose lookups are never joined. */
export function keyKindOf(type: DataType | undefined): KeyKind | undefined {
  if (!type) return undefined;
  if (isIntegerType(type)) return wholeNumbers(type);
  if (type.key === 'UUID') return UUIDS;
  return TEXT_TYPES.has(type.key) && !(type.options as { binary?: boolean } | undefined)?.binary
    ? TEXTS
    : undefined;
}
