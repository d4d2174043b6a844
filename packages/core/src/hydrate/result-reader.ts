import type { DialectContext } from '../dialect/context';
import type { Instance, ModelDefinition } from '../definition';
import type { DriverResult } from '../dialect/driver';
import { tupleText } from '../support/values';
import { changedValues, decodingOf } from './decoding';
import { Hydrator } from './hydrator';
import type { Field, KeyLayout, Load, RowLayout } from './layout';
import { readField, type Row } from './values-maker';

export interface ResultLayout {
  readonly row: RowLayout;
  /** The parent's key, in a statement that loads rows for several parents. */
  readonly partition?: KeyLayout;
  /** The root's identity in plain rows from which a page is cut. */
  readonly cutBy?: readonly number[];
  /** Present when the database names some columns: the alias that the plan has for each position. */
  readonly aliases?: readonly (string | undefined)[];
  readonly definition: ModelDefinition;
  readonly context: DialectContext;
  /** Rowan itself uses the rows. */
  readonly ownRead?: boolean;
  /** Instances do without the columns that the database names, unless those fill a virtual attribute. */
  readonly dropsUnnamed?: boolean;
}

interface Reading {
  readonly hydrator: Hydrator;
  readonly row: RowLayout;
  readonly dropped?: readonly Field[];
  /** From the plan's positions to the result's. */
  readonly locate: (position: number) => number;
}

/** Reads the results of one statement. */
export class ResultReader {
  private reading: Reading | undefined;
  private readingFor = '';

  constructor(readonly layout: ResultLayout) {}

  /** The instances in some rows of a result, or in all. */
  instances(result: DriverResult, load: Load, rows: readonly Row[] = result.rows): Instance[] {
    return rows.length === 0 ? [] : this.readingOf(result).hydrator.all(rows, load);
  }

  /** Reports the corrections under which a result would be read otherwise. */
  reportDifferences(result: DriverResult): void {
    if (result.rows.length === 0) return;
    const { corrections } = this.layout.context;
    const { row, dropped } = this.readingOf(result);
    for (const [name, fields] of changedValues(row, result.rows))
      corrections.report(name, `It would change the values of ${fields.join(', ')}.`);
    if (dropped?.length)
      corrections.report(
        'unnamedColumns',
        `The instances lack ${dropped.map(({ name }) => name).join(', ')}.`,
      );
  }

  /** Reads the key of a row's parent. */
  parentKeyOf(result: DriverResult): (row: Row) => unknown[] {
    const { locate } = this.readingOf(result);
    const fields = (this.layout.partition?.fields ?? []).map((field) => ({
      ...field,
      position: locate(field.position),
    }));
    return (row) => fields.map((field) => readField(field, row));
  }

  /** A result's rows, by the text of their parent's key, or under each of the texts that `equals` has for it. */
  rowsByParent(result: DriverResult, equals?: ReadonlyMap<string, Iterable<string>>): Map<string, Row[]> {
    const groups = new Map<string, Row[]>();
    if (result.rows.length === 0) return groups;
    const keyOf = this.parentKeyOf(result);
    const add = (key: string, row: Row): void => {
      const group = groups.get(key);
      if (group) group.push(row);
      else groups.set(key, [row]);
    };
    for (const row of result.rows) {
      const key = tupleText(keyOf(row));
      if (equals) for (const parent of equals.get(key) ?? []) add(parent, row);
      else add(key, row);
    }
    return groups;
  }

  /** Tells which root a row belongs to. Where roots do not repeat, each row is its own. */
  rootOf(result: DriverResult): (row: Row) => unknown {
    const { row, cutBy } = this.layout;
    const identity = cutBy ?? (row.repeated ? row.identity : undefined);
    if (!identity) return (row) => row;
    const positions = identity.map(this.readingOf(result).locate);
    return (row) => tupleText(positions.map((position) => row[position]));
  }

  /** The rows of the roots from `start` up to `end`. */
  cut(result: DriverResult, rows: readonly Row[], start: number, end: number): Row[] {
    if (rows.length === 0) return [];
    const rootOf = this.rootOf(result);
    const places = new Map<unknown, number>();
    return rows.filter((row) => {
      const root = rootOf(row);
      const place = places.get(root) ?? places.size;
      places.set(root, place);
      return place >= start && place < end;
    });
  }

  private readingOf({ columns }: DriverResult): Reading {
    const { row, aliases } = this.layout;
    if (!aliases)
      return (this.reading ??= { hydrator: new Hydrator(row), row, locate: (position) => position });
    const signature = columns.join('\0');
    if (this.reading && this.readingFor === signature) return this.reading;
    const locate = (position: number): number => columns.lastIndexOf(aliases[position] as string);
    const unplanned = columns.flatMap((name, position) =>
      aliases.includes(name) ? [] : [this.unplannedField(name, position)],
    );
    this.readingFor = signature;
    const kept = unplanned.filter(({ name }) => !this.layout.dropsUnnamed || namesVirtual(row, name));
    const dropped = unplanned.filter((field) => !kept.includes(field));
    const moved = relocated(row, locate, kept);
    return (this.reading = { hydrator: new Hydrator(moved), row: moved, dropped, locate });
  }

  private unplannedField(column: string, position: number): Field {
    const { definition, context, row, ownRead } = this.layout;
    const info = definition.byField.get(column);
    const decoding = decodingOf(context, info?.type, ownRead ? 'own' : row.plain ? 'member' : 'attribute');
    return { name: info && !row.plain ? info.name : column, position, ...decoding };
  }
}

/** Whether a name is that of a virtual attribute, or of an include's after its path. */
function namesVirtual({ virtuals, children }: RowLayout, name: string): boolean {
  const child = children.find((each) => name.startsWith(`${each.name}.`));
  return child ? namesVirtual(child, name.slice(child.name.length + 1)) : !!virtuals?.includes(name);
}

/** A layout at the result's positions. A column that the plan did not name goes to the include that its name starts with. */
function relocated(row: RowLayout, locate: Reading['locate'], unplanned: readonly Field[]): RowLayout {
  const moved = (fields: readonly Field[]): Field[] =>
    fields.map((field) => ({ ...field, position: locate(field.position) }));
  const belongsTo = (child: RowLayout, { name }: Field): boolean => name.startsWith(`${child.name}.`);
  const own = unplanned.filter((field) => !row.children.some((child) => belongsTo(child, field)));
  return {
    ...row,
    fields: [...moved(row.fields), ...own],
    identity: row.identity.map(locate),
    keys: row.keys.map((key) => ({ ...key, fields: moved(key.fields) })),
    children: row.children.map((child) => {
      const below = unplanned.filter((field) => belongsTo(child, field));
      return relocated(
        child,
        locate,
        below.map((field) => ({ ...field, name: field.name.slice(child.name.length + 1) })),
      );
    }),
  };
}
