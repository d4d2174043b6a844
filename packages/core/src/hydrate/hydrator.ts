import { correctionsOf } from '../corrections/lookup';
import type { Instance } from '../definition';
import { attach } from '../instance/set-values';
import { tupleText } from '../support/values';
import type { Load, RowLayout } from './layout';
import { readField, type Row, valuesMaker, type ValuesMaker } from './values-maker';

/** An instance whose collections later rows may add to. */
interface Entry {
  readonly instance: Instance;
  readonly identity: unknown;
  /** For each growing child: a collection's entries by identity, or a to-one include's only entry. */
  readonly children: (Map<unknown, Entry> | Entry | undefined)[];
}

/** Turns rows into the instances of one table, and those of its includes. */
export class Hydrator {
  private readonly makeValues: ValuesMaker;
  private readonly children: readonly Hydrator[];
  /** Whether one row is not enough to finish an instance. */
  private readonly grows: boolean;

  constructor(private readonly layout: RowLayout) {
    this.makeValues = valuesMaker(
      layout.fields,
      layout.children.map((child) => child.name),
    );
    this.children = layout.children.map((child) => new Hydrator(child));
    this.grows = this.children.some(
      ({ grows, layout }) => grows || layout.takesLast || (layout.many && !layout.detached),
    );
  }

  all(rows: readonly Row[], load: Load): Instance[] {
    const { repeated, keepsRepeats } = this.layout;
    if (keepsRepeats) this.reportRepeats(rows, load);
    if (keepsRepeats || (!repeated && !this.grows)) return rows.map((row) => this.whole(row, load));
    const instances: Instance[] = [];
    const seen = new Map<unknown, Entry>();
    for (const row of rows) this.collect(row, load, instances, seen);
    return instances;
  }

  private reportRepeats(rows: readonly Row[], load: Load): void {
    const corrections = correctionsOf(load.targets[this.layout.target].model.sequelize);
    if (
      corrections.isWatched('pagesOfRoots') &&
      new Set(rows.map((row) => this.identityOf(row))).size < rows.length
    )
      corrections.report('pagesOfRoots', 'A row comes once for each row that matches its to-one include.');
  }

  private identityOf(row: Row): unknown {
    const { identity } = this.layout;
    if (identity.length === 1) {
      const value = row[identity[0]];
      if (typeof value !== 'object' || value === null) return value;
    }
    return tupleText(identity.map((position) => row[position]));
  }

  private isAbsent(row: Row): boolean {
    const { optional, identity } = this.layout;
    if (!optional || identity.length === 0) return false;
    for (const position of identity) if (row[position] !== null) return false;
    return true;
  }

  private bare(row: Row, load: Load): Instance {
    const { target, keys, plain } = this.layout;
    const values = this.makeValues(row);
    const instance = plain
      ? (values as unknown as Instance)
      : load.targets[target].model.build(values, load.targets[target].options);
    for (const key of keys) {
      (load.waiting[key.target] ??= []).push({
        owner: instance,
        key: key.fields.map((field) => readField(field, row)),
      });
    }
    return instance;
  }

  /** An instance with its to-one includes, and with empty collections. */
  private whole(row: Row, load: Load): Instance {
    const instance = this.bare(row, load);
    const { children } = this;
    for (let at = 0; at < children.length; at++) {
      const child = children[at];
      attach(instance, child.layout.name, child.layout.many ? [] : child.ifPresent(row, load));
    }
    return instance;
  }

  private ifPresent(row: Row, load: Load): Instance | null {
    return this.isAbsent(row) ? null : this.whole(row, load);
  }

  /** As `whole`, for an instance that later rows add to. */
  private start(row: Row, load: Load, identity: unknown): Entry {
    const entry: Entry = { instance: this.bare(row, load), identity, children: [] };
    const { children } = this;
    for (let at = 0; at < children.length; at++) {
      const child = children[at];
      attach(
        entry.instance,
        child.layout.name,
        child.layout.many ? [] : child.startToOne(row, load, entry, at),
      );
    }
    return entry;
  }

  private startToOne(row: Row, load: Load, parent: Entry, at: number): Instance | null {
    if (this.layout.takesLast || this.isAbsent(row)) return null;
    if (!this.grows) return this.whole(row, load);
    return (parent.children[at] = this.start(row, load, this.identityOf(row))).instance;
  }

  private collect(row: Row, load: Load, instances: Instance[], seen: Map<unknown, Entry>): void {
    const identity = this.identityOf(row);
    let entry = seen.get(identity);
    if (!entry) {
      seen.set(identity, (entry = this.start(row, load, identity)));
      instances.push(entry.instance);
    }
    if (this.grows) this.extend(entry, row, load);
  }

  private extend({ instance, children: states }: Entry, row: Row, load: Load): void {
    const { children } = this;
    for (let at = 0; at < children.length; at++) {
      const child = children[at];
      const { name, many, repeated, detached, takesLast } = child.layout;
      if (takesLast) {
        child.takeOver(instance, row, load, (states[at] ??= new Map()) as Map<unknown, Entry>);
        continue;
      }
      if (detached || (!many && !child.grows) || child.isAbsent(row)) continue;
      if (many) {
        const list = instance.dataValues[name] as Instance[];
        if (!repeated && !child.grows) list.push(child.whole(row, load));
        else child.collect(row, load, list, (states[at] ??= new Map()) as Map<unknown, Entry>);
        continue;
      }
      // Of several rows that match a to-one include, the first is the one.
      const only = states[at] as Entry | undefined;
      if (only && (!repeated || only.identity === child.identityOf(row))) child.extend(only, row, load);
    }
  }

  /** Gives a to-one include the row, unless its parent has had that one before. */
  private takeOver(parent: Instance, row: Row, load: Load, seen: Map<unknown, Entry>): void {
    if (this.isAbsent(row)) return;
    const { name, target } = this.layout;
    const found: Instance[] = [];
    this.collect(row, load, found, seen);
    if (found.length === 0) return;
    attach(parent, name, found[0]);
    if (seen.size === 2)
      correctionsOf(load.targets[target].model.sequelize).report(
        'pagesOfRoots',
        `Several rows match the to-one include ${name}, which has the last.`,
      );
  }
}
