import {
  type Assignment,
  type Column,
  type Converter,
  type DataType,
  dateOf,
  type DialectContext,
  type Expression,
  type Fragment,
  type Insert,
  type JoinedRows,
  type Parameter,
  parseDateTime,
} from '@rowan-orm/core/dialect';
import { mayHaveFixedOffset, Moment, type Site } from '../types/moment';

/** The expression that gives `node` its type. The first or last of a column's values is of the column's type. */
function typeSource(node: Expression): Expression {
  const keepsType = node.kind === 'function' && /^(?:min|max)$/i.test(node.name) && node.args.length === 1;
  return keepsType ? node.args[0] : node;
}

/** Finds the column that each date of one statement is stored in or compared with. */
export class DateSites {
  private readonly tables = new Map<string | undefined, string>();
  /** By a slot's index, what it meets at each position of a tuple. */
  private readonly partners = new Map<number, readonly Expression[]>();

  constructor(private readonly context: DialectContext) {}

  /** The first table is also the one that a column without an alias belongs to. */
  noteTable(alias: string, quotedName: string): void {
    if (this.tables.size === 0) this.tables.set(undefined, quotedName);
    this.tables.set(alias, quotedName);
  }

  noteInsert({ columns, rows, arrays }: Insert): void {
    const targets = columns.map(({ name }): Column => ({ kind: 'column', name }));
    if (arrays) this.partners.set(arrays[0].index, targets);
    else for (const row of rows) row.forEach((value, position) => this.pair(targets[position], [value]));
  }

  noteJoinedRows({ columns, rows }: JoinedRows): void {
    const targets = columns.map(({ target }): Column => ({ kind: 'column', name: target.name }));
    for (const row of rows) row.forEach((value, position) => this.pair(targets[position], [value]));
  }

  noteAssignments(assignments: readonly Assignment[]): void {
    for (const { column, value } of assignments) this.pair({ kind: 'column', name: column.name }, [value]);
  }

  noteCondition(node: Expression): void {
    switch (node.kind) {
      case 'comparison':
        this.pair(node.right, [node.left]);
        return this.pair(node.left, [node.right]);
      case 'between':
        return this.pair(node.operand, [node.low, node.high]);
      case 'inValues':
        return this.pair(node.operand, [node.values]);
      case 'in':
        return this.pair(node.operand, 'kind' in node.list ? [] : node.list);
      case 'inTuples':
        this.partners.set(node.tuples.index, node.columns);
    }
  }

  /** The same fragment, in which a date that has a site is bound as a `Moment`. */
  marked(fragment: Fragment): Fragment {
    if (typeof fragment === 'string') return fragment;
    return 'slot' in fragment ? this.markedParameter(fragment) : fragment.map((part) => this.marked(part));
  }

  private pair(partner: Expression, values: readonly Expression[]): void {
    for (const value of values) {
      const mayBeDate = value.kind === 'slot' && (value.type ? value.type.key === 'DATE' : !value.inline);
      if (mayBeDate) this.partners.set(value.index, [typeSource(partner)]);
    }
  }

  private siteOf(partner: Expression | undefined): Site | undefined {
    if (partner?.kind === 'jsonPath') return 'session';
    if (partner?.kind !== 'column') return undefined;
    const table = this.tables.get(partner.table);
    return table === undefined ? undefined : { table, column: partner.name.toLowerCase() };
  }

  private markedParameter(parameter: Parameter): Parameter {
    const partners = this.partners.get(parameter.slot.index);
    if (!partners) return parameter;
    const types = parameter.tupleTypes ?? [parameter.slot.type];
    const encoders = types.map((type, position) => this.encoder(type, this.siteOf(partners[position])));
    return { ...parameter, encoders };
  }

  private encoder(type: DataType | undefined, site: Site | undefined): Converter {
    const { context } = this;
    const encode = context.codecs.encoder(type);
    if (!site || (type && type.key !== 'DATE')) return encode;
    return (value) => {
      const clock = encode(value);
      if (typeof clock !== 'string' || !mayHaveFixedOffset(context)) return clock;
      // The clock alone would not do, since it shows one hour twice in autumn.
      const date = type ? momentOf(value, context.settings.timezone) : dateOf(value);
      return date && !Number.isNaN(date.getTime()) ? new Moment(clock, date, site) : clock;
    };
  }
}

function momentOf(value: unknown, timezone: string): Date | undefined {
  if (typeof value === 'string') return parseDateTime(value, timezone);
  return typeof value === 'number' ? new Date(value) : dateOf(value);
}
