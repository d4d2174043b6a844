import { skipInertText } from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';

/** One statement, as the libraries need it. */
export interface ScannedStatement {
  /** With `?` for each `$1`: SQLite looks up names in quadratic time. */
  readonly text: string;
  /** For each `?`, the index of its value. */
  readonly order: readonly number[];
  /** Its main keyword, in capitals. `ROLLBACK TO` is told apart from `ROLLBACK`. */
  readonly verb: string;
  readonly writesRows: boolean;
  readonly returning: boolean;
}

/** The start of a string, a quoted name or a comment; a placeholder; a word; or a mark that divides statements. */
const TOKEN = /(['"`[]|--|\/\*)|\$\w+|[\w\u0080-\uffff][\w$\u0080-\uffff]*|[;()?]/g;
const ROW_WRITES = new Set(['INSERT', 'UPDATE', 'DELETE', 'REPLACE']);

class Draft {
  text = '';
  readonly order: number[] = [];
  /** The words outside brackets, in capitals. */
  readonly words: string[] = [];
  depth = 0;

  /** The body of a trigger holds semicolons, and ends with `; END`. */
  get isInsideTrigger(): boolean {
    const { words } = this;
    const isTrigger = words[0] === 'CREATE' && words.slice(1, 3).includes('TRIGGER');
    return isTrigger && !(words.at(-1) === 'END' && words.at(-2) === ';');
  }

  finish(): ScannedStatement {
    const { text, order, words } = this;
    let verb = words[0];
    if (verb === 'WITH') verb = words.find((word) => word === 'SELECT' || ROW_WRITES.has(word)) ?? verb;
    if (verb === 'ROLLBACK' && words.includes('TO')) verb = 'ROLLBACK TO';
    return { text, order, verb, writesRows: ROW_WRITES.has(verb), returning: words.includes('RETURNING') };
  }
}

/**
 * Splits a text into its statements, since the libraries run only the first or refuse more.
 *
 * @param placeholder Writes the placeholder for a value. Without it, `$1` is left alone.
 */
export function scan(sql: string, placeholder?: (index: number) => string): ScannedStatement[] {
  const statements: ScannedStatement[] = [];
  let draft = new Draft();
  let copied = 0;
  // A parameter without a number comes after all those before it, as SQLite counts them.
  const named = new Map<string, number>();
  let highest = -1;
  const indexOf = (token: string): number => {
    const index = /^\$\d/.test(token) ? Number(token.slice(1)) - 1 : (named.get(token) ?? highest + 1);
    if (/^\$\D/.test(token)) named.set(token, index);
    highest = Math.max(highest, index);
    return index;
  };
  const end = (at: number): void => {
    draft.text += sql.slice(copied, at);
    if (draft.words.length > 0) statements.push(draft.finish());
    draft = new Draft();
    copied = at + 1;
  };

  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(sql));) {
    const { 0: token, 1: opensText, index: at } = match;
    if (opensText) TOKEN.lastIndex = skipInertText(sql, at, syntax);
    if (token === '(') draft.depth++;
    else if (token === ')') draft.depth--;
    else if (token === ';' && !draft.isInsideTrigger) end(at);
    else if ((token[0] === '$' || token === '?') && placeholder) {
      const index = indexOf(token);
      draft.text += sql.slice(copied, at) + placeholder(index);
      draft.order.push(index);
      copied = at + token.length;
    } else if ((draft.depth <= 0 || draft.words.length === 0) && token !== '--' && token !== '/*') {
      draft.words.push(token.toUpperCase());
    }
  }
  end(sql.length);
  return statements;
}

/** Whether it may have a `*` that gains, loses or renames columns as a table changes. */
export function mayChangeColumns({ text }: ScannedStatement): boolean {
  return /(?<!\()\*/.test(text);
}
