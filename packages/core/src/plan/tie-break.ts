import type { AttributeInfo } from '../definition';
import { type IndexColumn, type SortedIndex, sortedIndexes } from '../definition/sorted-indexes';
import type { Capabilities } from '../dialect/capabilities';
import type { FindRequest } from '../resolve/find/request';
import { columnOf } from '../tree/build';
import type { OrderTerm } from '../tree/statements';
import type { IncludeNode, JoinTree } from './join-tree';
import { RootConditions } from './root-conditions';
import { identityOf } from './roots';
import { type Term, termsOf } from './sort-terms';

/** An index that gives the rows in a find's order, read in one direction. */
interface IndexScan {
  readonly backward: boolean;
  /** The columns by which it goes on to sort the order's ties. */
  readonly rest: readonly IndexColumn[];
  /** How far the condition narrows it: two for each leading column that is fixed, and one for a range after them. */
  readonly narrowing: number;
}

/** Completes the order of a page, so that pages neither overlap nor skip, in the way that costs the database least. */
export class TieBreak {
  private readonly conditions: RootConditions;
  /** The attributes that have one value in a page. A page for each parent has one value of the parent's key. */
  private readonly fixed: readonly AttributeInfo[];

  constructor(
    private readonly tree: JoinTree,
    private readonly request: FindRequest,
    private readonly capabilities: Capabilities,
  ) {
    this.conditions = new RootConditions(tree.root.request);
    const parentKey = request.partition?.columns.flatMap((key) => this.conditions.attributeOf(key) ?? []);
    this.fixed = [...this.conditions.fixed, ...(parentKey ?? [])];
  }

  /**
   * An order that is unique stays as it is. Any other goes on as an index does that starts with it, since the primary
   * key alone would have the database sort all of the ties. What is still tied then goes by the primary key. So does
   * a page with no order at all, whatever its indexes: applications rely on getting the first rows by their key.
   */
  after(terms: readonly Term[]): Term[] {
    const { conditions, tree } = this;
    if (tree.root.request.definition.primaryKey.length === 0) return [...terms];
    if (terms.length === 0) return this.withKey([]);
    if (conditions.tellsApart(terms)) return [...terms];
    const scan = this.request.page && this.bestScan(terms);
    if (!scan) return this.withKey(terms);
    const order = [...terms];
    for (const column of scan.rest) {
      order.push(this.termFor(column, scan.backward));
      if (conditions.tellsApart(order)) return order;
    }
    // Where an index ends in the primary key by itself, the key ascends there, whatever the other columns do.
    return this.withKey(order, scan.backward ? 'desc' : terms.at(-1)?.direction && 'asc');
  }

  /** Ends an order with what it lacks of the primary key. */
  withKey(terms: readonly Term[], direction = terms.at(-1)?.direction): Term[] {
    const { alias, definition } = this.tree.root.request;
    const sorted = terms.map(({ expression }) => this.conditions.attributeOf(expression));
    const missing = definition.primaryKey.filter((info) => !sorted.includes(info));
    return [
      ...terms,
      ...missing.map((info) => ({ expression: columnOf(alias, info), direction, needs: [] })),
    ];
  }

  /** An order for a page that names none. Sorting by the root's key alone could shuffle each root's children. */
  alone(joined: ReadonlySet<IncludeNode>): Term[] {
    const { tree } = this;
    const roots = this.after([]);
    if (roots.length === 0) return [];
    const collections = tree.includes.filter(
      (node) =>
        joined.has(node) &&
        node.many &&
        node.lineage.every((step) => step.visible) &&
        node.request.definition.primaryKey.length > 0,
    );
    const keys = collections.flatMap((node) =>
      identityOf(node.request).map((expression) => ({ expression })),
    );
    return [...roots, ...termsOf(tree, keys)];
  }

  /** Of the indexes that serve an order, the one that the condition narrows most, and then the one that adds least. */
  private bestScan(terms: readonly Term[]): IndexScan | undefined {
    const { definition } = this.tree.root.request;
    const varying = terms.filter(
      ({ expression }) => !this.fixed.some((info) => info === this.conditions.attributeOf(expression)),
    );
    // Where the order names only fixed columns, only an index that the condition uses beats the primary key.
    const unordered = varying.length === 0;
    if (unordered && this.conditions.narrows(definition.primaryKey[0])) return undefined;
    const backward = terms.at(-1)?.direction === 'desc';
    return sortedIndexes(definition)
      .flatMap((index) => this.scanOf(index, varying, backward) ?? [])
      .filter(({ narrowing }) => !unordered || narrowing > 0)
      .sort((one, other) => other.narrowing - one.narrowing || one.rest.length - other.rest.length)[0];
  }

  private scanOf(index: SortedIndex, terms: readonly Term[], byDefault: boolean): IndexScan | undefined {
    const columns = index.columns.filter(({ info }) => !this.fixed.includes(info));
    if (terms.length > columns.length) return undefined;
    const backward =
      terms.length > 0 ? (terms[0].direction === 'desc') !== this.descends(columns[0]) : byDefault;
    if (!terms.every((term, at) => this.sortsAs(term, columns[at], backward))) return undefined;
    const leading = columns.length > 0 ? index.columns.indexOf(columns[0]) : index.columns.length;
    const ranged = this.conditions.bounded.includes(columns[0]?.info);
    return { backward, rest: columns.slice(terms.length), narrowing: 2 * leading + Number(ranged) };
  }

  private sortsAs(term: Term, column: IndexColumn, backward: boolean): boolean {
    const stored = this.termFor(column, backward);
    return (
      this.conditions.attributeOf(term.expression) === column.info &&
      (term.direction ?? 'asc') === stored.direction &&
      this.nullsFirst(term) === this.nullsFirst(stored)
    );
  }

  private termFor(column: IndexColumn, backward: boolean): Term {
    const placed = this.capabilities.indexOptions.includes('nulls') ? column.nulls : undefined;
    return {
      expression: columnOf(this.tree.root.request.alias, column.info),
      direction: this.descends(column) !== backward ? 'desc' : 'asc',
      nulls: placed && ((placed === 'first') !== backward ? 'first' : 'last'),
      needs: [],
    };
  }

  /** A database without descending indexes has made an ascending one. */
  private descends({ descending }: IndexColumn): boolean {
    return !!descending && this.capabilities.indexOptions.includes('order');
  }

  private nullsFirst({ direction, nulls }: OrderTerm): boolean {
    return nulls ? nulls === 'first' : (this.capabilities.nullsSort === 'first') !== (direction === 'desc');
  }
}
