import { refusal } from '../errors/refusal';
import { checkNesting } from '../support/limits';
import { Op } from './operators';

/** The base of what `fn`, `col`, `cast`, `literal`, `where`, `json` and `sql` return. */
export abstract class SequelizeMethod<Value = unknown> {
  /** Keeps plain objects from passing for one in the type checker. */
  declare private readonly sequelizeMethod: never;
  /** For the type checker only: what it gives when it is selected under an alias. */
  declare readonly '~value'?: Value;
}

export class Fn<Value = unknown> extends SequelizeMethod<Value> {
  constructor(
    public fn: string,
    public args: unknown[],
  ) {
    super();
  }

  clone(): Fn<Value> {
    return new Fn(this.fn, this.args);
  }
}

export class Col<Value = unknown> extends SequelizeMethod<Value> {
  constructor(public col: string | string[]) {
    super();
  }
}

export class Cast<Value = unknown> extends SequelizeMethod<Value> {
  constructor(
    public val: unknown,
    public type: unknown,
  ) {
    super();
  }
}

export class Literal<Value = unknown> extends SequelizeMethod<Value> {
  constructor(public val: unknown) {
    super();
  }
}

export class Json extends SequelizeMethod {
  conditions?: object;
  path?: string;
  value?: unknown;

  constructor(conditionsOrPath: string | object, value?: unknown) {
    super();
    if (typeof conditionsOrPath === 'object') this.conditions = conditionsOrPath;
    else this.path = conditionsOrPath;
    this.value = value;
  }
}

export class Where extends SequelizeMethod {
  constructor(
    public attribute: unknown,
    public comparator: string | symbol,
    public logic: unknown,
  ) {
    super();
  }
}

/** SQL text and the values between its pieces, as the `sql` tag gives them. */
export class SqlTemplate<Value = unknown> extends SequelizeMethod<Value> {
  constructor(
    readonly strings: readonly string[],
    readonly values: readonly unknown[],
  ) {
    super();
  }
}

/** A name that the database's own quotes go around, as `sql.identifier` gives it. */
export class SqlIdentifier extends SequelizeMethod {
  constructor(readonly names: readonly string[]) {
    super();
  }
}

/**
 * Calls a database function. Strings among the arguments are values; name a column with `col`.
 *
 * @example fn('lower', col('name'))
 */
export function fn<Value = unknown>(name: string, ...args: unknown[]): Fn<Value> {
  return new Fn(name, args);
}

/** Names a column: `col('name')`, `col('author.name')` or `col('*')`. */
export function col<Value = unknown>(name: string, ...rest: string[]): Col<Value> {
  return new Col(rest.length > 0 ? [name, ...rest] : name);
}

/** Casts a value or an expression to a data type, or to a type named in the database's own words. */
export function cast<Value = unknown>(value: unknown, type: string | object): Cast<Value> {
  return new Cast(value, type);
}

/** SQL that is used as it stands. Never build it from untrusted text: use `sql` for that. */
export function literal<Value = unknown>(sqlText: string | number | boolean): Literal<Value> {
  return new Literal(sqlText);
}

/**
 * A part of a JSON column, or a condition on one.
 *
 * @example json('profile.address.city', 'Oslo')
 */
export function json(conditionsOrPath: string | object, value?: unknown): Json {
  return new Json(conditionsOrPath, value);
}

/**
 * A condition whose left side is an expression.
 *
 * @example where(fn('lower', col('name')), Op.like, 'ada%')
 */
export function where(left: unknown, condition: unknown): Where;
export function where(left: unknown, operator: string | symbol, right: unknown): Where;
export function where(left: unknown, ...rest: unknown[]): Where {
  if (rest.length < 2) return new Where(left, '=', rest[0]);
  return new Where(left, rest[0] as string | symbol, rest[1]);
}

/** True when all of the conditions are. */
export function and<Conditions extends unknown[]>(...conditions: Conditions): { [Op.and]: Conditions } {
  return { [Op.and]: conditions };
}

/** True when any of the conditions is. */
export function or<Conditions extends unknown[]>(...conditions: Conditions): { [Op.or]: Conditions } {
  return { [Op.or]: conditions };
}

/**
 * SQL whose values are always bound. It is a whole query for `sequelize.query`, or stands wherever `literal`
 * can. A model inside it is its table. An attribute, a subquery, another `sql` or any expression is written in place.
 *
 * @example sequelize.query(sql`SELECT * FROM books WHERE title = ${title}`)
 */
export function sql<Value = unknown>(
  strings: TemplateStringsArray,
  ...values: unknown[]
): SqlTemplate<Value> {
  if (!Array.isArray(strings)) {
    throw refusal(
      'ROWAN_INVALID_EXPRESSION',
      new TypeError('sql is a template tag: write sql`… ${value}`, or use literal() for fixed text.'),
    );
  }
  return new SqlTemplate(strings, values);
}

function misused(message: string): Error {
  return refusal('ROWAN_INVALID_EXPRESSION', new TypeError(message));
}

/**
 * A name, quoted so that any text is only a name. Several are joined by dots.
 *
 * @example sql`SELECT * FROM ${sql.identifier('archive', 'books')}`
 */
sql.identifier = function identifier(name: string, ...more: string[]): SequelizeMethod {
  const names = [name, ...more];
  if (names.every((each) => typeof each === 'string' && each !== '' && !each.includes('\0')))
    return new SqlIdentifier(names);
  throw misused('sql.identifier takes names: strings that are not empty and do not hold the character NUL.');
};

/**
 * Items with a comma, or another fragment, between them. Each is taken as the tag takes it.
 *
 * @example sql`SELECT * FROM books WHERE id IN (${sql.join([1, 2, 3])})`
 */
sql.join = function join(items: readonly unknown[], separator: SqlTemplate | Literal = sql`, `): SqlTemplate {
  if (!Array.isArray(items) || items.length === 0)
    throw misused(
      'sql.join takes an array of at least one item, since SQL has no empty list. Test for none first.',
    );
  if (!(separator instanceof SqlTemplate || separator instanceof Literal))
    throw misused('The separator of sql.join is SQL, so write it with the tag: sql` AND `.');
  if (items.includes(undefined))
    throw refusal('ROWAN_UNDEFINED_VALUE', new Error('An item of sql.join is undefined. Use null for NULL.'));
  const values = items.flatMap((item: unknown, at) => (at > 0 ? [separator, item] : [item]));
  return new SqlTemplate(new Array<string>(values.length + 1).fill(''), values);
};

/** A value that is bound as its JSON text. A plain object is that without asking, but an array or a string is not. */
sql.json = function json(value: unknown): SqlTemplate {
  checkNesting(value);
  const text = JSON.stringify(value) as string | undefined;
  if (text === undefined)
    throw misused(`sql.json takes a value that JSON can hold, but was given ${typeof value}.`);
  return sql`${text}`;
};
