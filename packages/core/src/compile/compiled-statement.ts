import type { DialectContext } from '../dialect/context';
import type { Converter } from '../dialect/types';
import type { Fragment, Parameter, Repetition } from '../dialect/fragment';

/** A statement ready for the driver. */
export interface BoundStatement {
  readonly sql: string;
  /** Encoded values, in the order of their placeholders. */
  readonly parameters: unknown[];
  /** Whether other values give the same text, which makes it worth preparing on the server. */
  readonly reusable: boolean;
  /** See `CompiledStatement.tables`. */
  readonly tables?: readonly string[];
}

interface Gap {
  readonly parameter: Parameter;
  /** One for each position of a tuple; otherwise one. */
  readonly encoders: readonly Converter[];
  /** Present for a `Repetition`. */
  readonly repeated?: CompiledStatement;
}

/** What has been bound so far. */
interface Expansion {
  readonly inlineAll: boolean;
  readonly parameters: unknown[];
  reusable: boolean;
}

/** A statement's text for a number of tuples, and how often in a row that number has come again. */
interface TupleText {
  readonly count: number;
  readonly sql: string;
  repeats: number;
}

/** A text with more parameters is too large to keep, here or as a prepared statement. */
const MOST_KEPT_PARAMETERS = 8192;
/** Batches of one size repeat this often at once, and those of chance sizes hardly ever. */
const REPEATS_WORTH_PREPARING = 2;

/** Text with gaps. It holds no values, so it can be kept and bound many times. */
export class CompiledStatement {
  /** The quoted name of every table that it uses. A compiler sets it if its driver needs `DriverRequest.tables`. */
  tables: readonly string[] | undefined = undefined;
  /** One more than there are gaps. */
  private readonly texts: string[] = [''];
  private readonly gaps: Gap[] = [];
  /** The whole text, when no value can change it. */
  private readonly fixedSql: string | undefined;
  /** The only gap, if it takes tuples that are all bound, as that of an insert of many rows does. */
  private readonly tuples: Gap | undefined;
  private lastTuples: TupleText | undefined = undefined;

  constructor(
    fragment: Fragment,
    private readonly context: DialectContext,
    private readonly placeholder: (position: number) => string,
  ) {
    this.append(fragment);
    const fixed =
      this.gaps.length <= context.capabilities.maxParameters &&
      this.gaps.every(({ parameter }) => parameter.form === 'value' && !parameter.slot.inline);
    if (fixed) this.fixedSql = this.texts.reduce((sql, next, position) => sql + placeholder(position) + next);
    if (this.gaps.length === 1 && takesBoundTuples(this.gaps[0].parameter)) this.tuples = this.gaps[0];
  }

  bind(values: readonly unknown[]): BoundStatement {
    const { fixedSql, gaps } = this;
    if (this.tuples) return this.bindTuples(this.tuples, values);
    if (fixedSql === undefined) return this.expand(values, false);
    const parameters = new Array<unknown>(gaps.length);
    for (let index = 0; index < gaps.length; index++) {
      const gap = gaps[index];
      if (literalOf(gap, values) !== undefined) return this.expand(values, false);
      parameters[index] = gap.encoders[0](valueOf(gap, values));
    }
    return { sql: fixedSql, parameters, reusable: true, tables: this.tables };
  }

  /** The text with every value escaped into it, for DDL and other places that take no parameters. */
  inline(values: readonly unknown[]): string {
    return this.expand(values, true).sql;
  }

  private append(fragment: Fragment): void {
    if (typeof fragment === 'string') {
      this.texts[this.texts.length - 1] += fragment;
    } else if ('slot' in fragment) {
      const types = fragment.tupleTypes ?? [fragment.slot.type];
      this.gaps.push({
        parameter: fragment,
        encoders: fragment.encoders ?? types.map((type) => this.context.codecs.encoder(type)),
        repeated: isRepetition(fragment)
          ? new CompiledStatement(fragment.repeated, this.context, this.placeholder)
          : undefined,
      });
      this.texts.push('');
    } else {
      for (const part of fragment) this.append(part);
    }
  }

  private bindTuples(gap: Gap, values: readonly unknown[]): BoundStatement {
    const { encoders, parameter } = gap;
    const last = this.lastTuples;
    const tuples = last && (valueOf(gap, values) as readonly unknown[][]);
    if (!tuples || tuples.length !== last.count) {
      const bound = this.expand(values, false);
      const { length } = bound.parameters;
      // Tuples beyond the database's limit are escaped into the text, and leave no parameters.
      const keeps = length > 0 && length <= MOST_KEPT_PARAMETERS;
      this.lastTuples = keeps ? { count: length / encoders.length, sql: bound.sql, repeats: 0 } : undefined;
      return bound;
    }
    const parameters: unknown[] = [];
    for (const tuple of tuples) {
      for (let at = 0; at < encoders.length; at++) parameters.push(encoders[at](tuple[at]));
    }
    const reusable = ++last.repeats >= REPEATS_WORTH_PREPARING && !parameter.encoders;
    return { sql: last.sql, parameters, reusable, tables: this.tables };
  }

  private expand(values: readonly unknown[], inlineAll: boolean): BoundStatement {
    const expansion: Expansion = { inlineAll, parameters: [], reusable: true };
    const sql = this.write(values, expansion);
    return { sql, parameters: expansion.parameters, reusable: expansion.reusable, tables: this.tables };
  }

  private write(values: readonly unknown[], expansion: Expansion): string {
    const { codecs, capabilities } = this.context;
    const { inlineAll, parameters } = expansion;
    let sql = this.texts[0];

    this.gaps.forEach((gap, index) => {
      const literal = CompiledStatement.writeRepeated(gap, values, expansion) ?? literalOf(gap, values);
      if (literal !== undefined) {
        sql += literal + this.texts[index + 1];
        expansion.reusable = false;
        return;
      }
      const { form, slot } = gap.parameter;
      const value = valueOf(gap, values);
      const items = form === 'value' ? [value] : (value as unknown[]);
      // What would pass the database's limit on parameters is escaped instead.
      const wanted = parameters.length + items.length * gap.encoders.length;
      const needsText = slot.inline || wanted > capabilities.maxParameters;
      const inline = inlineAll || (needsText && !gap.parameter.encoders);
      const write = (item: unknown, position: number): string => {
        const encoded = gap.encoders[position](item);
        return inline ? codecs.escapeEncoded(encoded) : this.placeholder(parameters.push(encoded));
      };
      const writeTuple = (tuple: readonly unknown[]): string => {
        let list = `(${write(tuple[0], 0)}`;
        for (let position = 1; position < tuple.length; position++)
          list += `, ${write(tuple[position], position)}`;
        return `${list})`;
      };
      const written = items.map((item) =>
        form === 'tuples' ? writeTuple(item as unknown[]) : write(item, 0),
      );
      // A minus sign before a negative number would start a comment.
      if (written[0]?.startsWith('-') && sql.endsWith('-')) sql += ' ';
      sql += written.join(', ') + this.texts[index + 1];
      if (inline || needsText || form !== 'value') expansion.reusable = false;
    });
    return sql;
  }

  private static writeRepeated(
    { parameter, repeated }: Gap,
    values: readonly unknown[],
    expansion: Expansion,
  ): string | undefined {
    if (!repeated || !isRepetition(parameter)) return undefined;
    const { slot, item: form, separator } = parameter;
    const items = values[slot.index] as readonly unknown[];
    return items
      .map((item) => repeated.write(values.with(slot.index, form === 'alone' ? item : [item]), expansion))
      .join(separator);
  }
}

function isRepetition(parameter: Parameter): parameter is Repetition {
  return 'repeated' in parameter;
}

function takesBoundTuples({ form, slot, literal }: Parameter): boolean {
  return form === 'tuples' && !slot.inline && !literal;
}

function literalOf({ parameter }: Gap, values: readonly unknown[]): string | undefined {
  return parameter.literal?.(values[parameter.slot.index]);
}

function valueOf({ parameter }: Gap, values: readonly unknown[]): unknown {
  const value = values[parameter.slot.index];
  return parameter.prepare ? parameter.prepare(value, values) : value;
}
