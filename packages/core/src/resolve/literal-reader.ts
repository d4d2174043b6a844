// The only code that looks inside the SQL of `literal`, `sql` and `fn`. The planner sees what it notes on the node.

import type { Syntax } from '../dialect/syntax';
import { endsInLineComment, type SqlToken, tokenize } from '../dialect/tokens';
import type { Expression, FunctionCall, Raw, SqlFacts, WrittenName } from '../tree/expressions';
import { operandsOf } from '../tree/inspect';
import { isAggregateName } from './aggregate-names';

type Token = Pick<SqlToken, 'kind' | 'value'>;

/** A token, or what a pair of parentheses holds. */
type Item = Token | Item[];

const symbol = (value: string): Token => ({ kind: 'symbol', value });

/** Stands for a value or a column, which the tree already describes. */
const OPERAND = symbol('?');

/** Words that are not columns unless they are quoted. */
const RESERVED = new Set(
  'AND AS ASC CASE DESC DISTINCT ELSE FALSE FROM GROUP IN IS LIKE NOT NULL OR ORDER THEN TRUE WHEN'.split(
    ' ',
  ),
);
const AFTER_TABLES = new Set('WHERE GROUP HAVING WINDOW ORDER LIMIT UNION INTERSECT EXCEPT'.split(' '));
const AFTER_TABLE = new Set([
  ...AFTER_TABLES,
  ...'ON USING JOIN INNER LEFT RIGHT FULL CROSS NATURAL FOR WITH USE FORCE IGNORE'.split(' '),
]);

/** A literal's node. A comment at its end is closed, so that it cannot swallow the clauses that follow. */
export function literalNode(syntax: Syntax, written: Raw['parts']): Raw {
  const last = written.at(-1);
  const parts = typeof last === 'string' && endsInLineComment(last, syntax) ? [...written, '\n'] : written;
  return { kind: 'raw', parts, facts: new Reading({ kind: 'raw', parts }, syntax) };
}

export function functionNode(syntax: Syntax, name: string, args: readonly Expression[]): FunctionCall {
  return { kind: 'function', name, args, facts: new Reading({ kind: 'function', name, args }, syntax) };
}

/** Whether a literal has an `OR` outside any parentheses or `CASE`. */
export function hasOuterOr(node: Raw, syntax: Syntax): boolean {
  if (!node.parts.some((part) => (typeof part === 'string' ? /\bor\b/i.test(part) : part.kind === 'raw')))
    return false;
  let cases = 0;
  for (const word of nested(tokensOf(node, syntax)).map(keyword)) {
    if (word === 'OR' && cases === 0) return true;
    cases += Number(word === 'CASE') - Number(word === 'END');
  }
  return false;
}

/** Reads when it is first asked, which a query whose plan is remembered seldom does. */
class Reading implements SqlFacts {
  private found: SqlFacts | undefined;

  constructor(
    private readonly node: Raw | FunctionCall,
    private readonly syntax: Syntax,
  ) {}

  get aggregate(): SqlFacts['aggregate'] {
    return this.facts.aggregate;
  }

  get window(): boolean {
    return this.facts.window;
  }

  get distinct(): boolean {
    return this.facts.distinct;
  }

  get names(): readonly WrittenName[] {
    return this.facts.names;
  }

  private get facts(): SqlFacts {
    return (this.found ??= new Findings(nested(tokensOf(this.node, this.syntax)), this.syntax));
  }
}

/** An expression is read whole, since text around a nested call can put it in a subquery or a window. */
function tokensOf(node: Expression, syntax: Syntax): Token[] {
  const inside = (part: string | Expression): Token[] =>
    typeof part === 'string'
      ? tokenize(part, syntax).map((token) => asNameIfInDoubt(token, part))
      : tokensOf(part, syntax);
  if (node.kind === 'raw') return node.parts.flatMap(inside);
  const operands = operandsOf(node).flatMap((operand, at) => [
    ...(at > 0 ? [symbol(',')] : []),
    ...inside(operand),
  ]);
  if (node.kind === 'function') return [...inside(node.name), symbol('('), ...operands, symbol(')')];
  if (node.kind === 'aggregate') return [...inside('COUNT('), ...operands, symbol(')')];
  if (node.kind === 'over') return [...inside('RANK() OVER ('), ...operands, symbol(')')];
  return operands.length > 0 ? [OPERAND, symbol('('), ...operands, symbol(')')] : [OPERAND];
}

/** Where double quotes make a string, a session's mode can make them a name. So does a dot beside any quotes. */
function asNameIfInDoubt(token: SqlToken, text: string): Token {
  const { kind, value, start, end } = token;
  const inDoubt = kind === 'string' && (text[start] === '"' || text[start - 1] === '.' || text[end] === '.');
  return inDoubt ? { kind: 'name', value } : token;
}

function nested(tokens: readonly Token[]): Item[] {
  const open: Item[][] = [[]];
  for (const token of tokens) {
    const level = open[open.length - 1];
    if (keyword(token) === '(') {
      open.push([]);
      level.push(open[open.length - 1]);
    } else if (keyword(token) === ')' && open.length > 1) open.pop();
    else level.push(token);
  }
  return open[0];
}

/** A word in capitals, or a symbol. Anything else gives `''`. */
function keyword(item: Item | undefined): string {
  if (!item || Array.isArray(item)) return '';
  return item.kind === 'word' || item.kind === 'symbol' ? item.value.toUpperCase() : '';
}

function identifier(item: Item | undefined): string | undefined {
  if (!item || Array.isArray(item)) return undefined;
  return item.kind === 'word' || item.kind === 'name' ? item.value.toLowerCase() : undefined;
}

/** The steps of the dotted name that starts at a position, and the position after it. */
function dottedName(items: readonly Item[], from: number): { steps: string[]; end: number } {
  const steps: string[] = [];
  for (let at = from; ; at += 2) {
    steps.push(identifier(items[at]) ?? '*');
    if (keyword(items[at + 1]) !== '.') return { steps, end: at + 1 };
  }
}

/** The clauses between a call's arguments, which are at a position, and its end. */
function clausesAfter(items: readonly Item[], argumentsAt: number): { grouped: boolean; over: boolean } {
  let at = argumentsAt + 1;
  if (keyword(items[at]) === 'WITHIN') at += 3;
  if (keyword(items[at]) === 'FILTER' && Array.isArray(items[at + 1])) at += 2;
  return { grouped: at > argumentsAt + 1, over: opensWindow(items, at) };
}

function opensWindow(items: readonly Item[], at: number): boolean {
  return keyword(items[at]) === 'OVER' && (Array.isArray(items[at + 1]) || !!identifier(items[at + 1]));
}

/** Whether arguments have a form that only an aggregate takes, whatever its name. */
function areAggregated(args: readonly Item[]): boolean {
  const words = args.map(keyword);
  if (words.includes('SELECT')) return false;
  return words[0] === 'DISTINCT' || words[0] === 'ALL' || words[0] === '*' || words.includes('ORDER');
}

/** The names by which a subquery knows its own tables. They hide the outer query's. */
function tablesOf(select: readonly Item[]): string[] {
  const words = select.map((item, at) => (keyword(select[at - 1]) === '.' ? '' : keyword(item)));
  const from = words.findIndex((word, at) => word === 'FROM' && words[at - 1] !== 'DISTINCT');
  if (from < 0) return [];
  const end = words.findIndex((word, at) => at > from && AFTER_TABLES.has(word));
  return listedTables(select.slice(from + 1, end < 0 ? undefined : end));
}

function listedTables(list: readonly Item[]): string[] {
  return list.flatMap((item, at) => {
    if (at > 0 && ![',', 'JOIN'].includes(keyword(list[at - 1]))) return [];
    const { steps, end } = dottedName(list, at);
    const alias = aliasAt(list, Array.isArray(list[end]) ? end + 1 : end);
    if (alias !== undefined) return [alias];
    return Array.isArray(item) ? listedTables(item) : steps.slice(-1);
  });
}

function aliasAt(items: readonly Item[], at: number): string | undefined {
  if (keyword(items[at]) === 'AS') return identifier(items[at + 1]);
  return AFTER_TABLE.has(keyword(items[at])) ? undefined : identifier(items[at]);
}

class Findings implements SqlFacts {
  aggregate: SqlFacts['aggregate'];
  window = false;
  readonly distinct: boolean;
  readonly names: WrittenName[] = [];

  constructor(
    items: readonly Item[],
    private readonly syntax: Syntax,
  ) {
    this.distinct = keyword(items[0]) === 'DISTINCT';
    this.readLevel(items, undefined);
  }

  /** @param tables Those of the subqueries that the items are in. Absent outside any. */
  private readLevel(items: readonly Item[], tables: readonly string[] | undefined): void {
    const selects = items.flatMap((item, at) =>
      keyword(item) === 'SELECT' && keyword(items[at - 1]) !== '.' ? [at] : [],
    );
    this.readRun(items.slice(0, selects[0]), tables);
    selects.forEach((start, at) => {
      const select = items.slice(start + 1, selects[at + 1]);
      this.readRun(select, [...(tables ?? []), ...tablesOf(select)]);
    });
  }

  private readRun(items: readonly Item[], tables: readonly string[] | undefined): void {
    for (let at = 0; at < items.length; at++) {
      const item = items[at];
      if (Array.isArray(item)) this.readLevel(item, tables);
      else if (at > 0 && opensWindow(items, at)) this.window ||= !tables;
      else if (identifier(item) !== undefined) at = this.readName(items, at, tables) - 1;
    }
  }

  /** Gives the position after the name. */
  private readName(items: readonly Item[], at: number, tables: readonly string[] | undefined): number {
    const { steps, end } = dottedName(items, at);
    const reserved = steps.length === 1 && RESERVED.has(keyword(items[at]));
    // After these comes a type or a new alias.
    if (reserved || ['AS', '::'].includes(keyword(items[at - 1]))) return end;
    const args = items[end];
    if (!Array.isArray(args)) {
      const own = steps.slice(0, -1).some((step) => tables?.includes(step));
      if (!own) this.names.push({ steps, inSubquery: !!tables?.length });
    } else if (!tables && keyword(items[at]) !== 'FILTER') {
      this.noteCall(steps.join('.'), args, clausesAfter(items, end));
    }
    return end;
  }

  private noteCall(name: string, args: readonly Item[], clauses: { grouped: boolean; over: boolean }): void {
    if (clauses.over) return;
    const count = args.filter((item) => keyword(item) === ',').length + 1;
    if (clauses.grouped || areAggregated(args) || isAggregateName(name, count, this.syntax))
      this.aggregate = 'certain';
    else if (name.endsWith('_agg')) this.aggregate ??= 'possible';
  }
}
