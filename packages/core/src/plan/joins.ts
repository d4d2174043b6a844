import type { Association } from '../definition/association';
import { WholeNumberType } from '../data-types/numbers';
import { allOf, anyOf, conjunctsOf, equal, isFilter, ONE, TRUE } from '../tree/build';
import type { Column, Expression } from '../tree/expressions';
import { someExpression } from '../tree/inspect';
import type { DerivedSource, Join, OrderTerm, Select, Source, TableSource } from '../tree/statements';
import { tableColumn } from '../resolve/columns';
import { fixesUniqueKey } from './indexes';
import type { IncludeNode, TableNode } from './join-tree';
import { querySource } from './query-source';
import type { IncludeRequest, TableRequest } from '../resolve/find/request';

/** The tables of a statement and the condition on them. */
export type Rows = Pick<Select, 'from' | 'where'> & { readonly joins: readonly Join[] };

export interface JoinOptions {
  readonly tableHint?: string;
  /** Whether the statement stops after a few rows, so that only those need their required includes tested. */
  readonly limited?: boolean;
  /** A join table and its target are always joined in parentheses, as Sequelize does. That decides the rows' order. */
  readonly grouped?: boolean;
}

type BranchRows = Rows & { readonly parentKey: readonly Column[] };

/** An include with the required includes below it, which match or miss together. */
interface JoinUnit {
  readonly first: Source;
  readonly joins: Join[];
  /** The condition that joins `first` to the parent. */
  readonly link: Expression;
  readonly filters: (Expression | undefined)[];
  /** The optional includes below its tables. */
  readonly optional: IncludeNode[];
}

/** Joins some includes of a tree. A required include that is left out still narrows its parent, as `EXISTS`. */
export class JoinWriter {
  constructor(
    private readonly members: ReadonlySet<IncludeNode>,
    private readonly options: JoinOptions,
  ) {}

  rows(root: TableNode, where: Expression | undefined, from: Source = this.source(root.request)): Rows {
    const joins = [...this.rootThrough(root), ...root.children.flatMap((child) => this.joinsOf(child))];
    for (const { type, on, ordered, ...table } of root.request.joins ?? [])
      joins.push({ type, source: this.source(table), on, ordered });
    return { from, joins, where: allOf([where, ...this.existenceTests(root)]) };
  }

  /**
   * The rows of one include, and the columns that hold their parent's key. The parent's table is joined again, so
   * that they are exactly the rows that a join would match. An integer key needs no such join, since no collation
   * affects how it compares.
   */
  branch(node: IncludeNode, parentKey: readonly Column[], uses: readonly Expression[]): BranchRows {
    const unit = this.unit(node);
    const optional = unit.optional.flatMap((child) => this.joinsOf(child));
    const foreignKey =
      !node.request.on && isSelfContained(node, uses) && wholeNumberLink(unit.link, parentKey);
    if (foreignKey) {
      const joins = [...unit.joins, ...optional];
      return { from: unit.first, joins, where: allOf(unit.filters), parentKey: [foreignKey] };
    }
    const joins = [...this.unitJoins(node, unit, true), ...optional];
    const { where, always } = node.parent.request as Partial<IncludeRequest>;
    // A key may be unique only among the rows that a filter leaves.
    const filters = [where, always].flatMap(conjunctsOf).filter(isFilter);
    return { from: this.source(node.parent.request), joins, where: allOf(filters), parentKey };
  }

  /** The value of one term in the first row that an include has for its parent, under all of the terms. */
  firstValue(node: IncludeNode, term: OrderTerm, terms: readonly OrderTerm[]): Expression {
    const columns = [{ expression: term.expression }];
    return {
      kind: 'subquery',
      query: { kind: 'select', columns, ...this.correlated(node), orderBy: terms, limit: ONE },
    };
  }

  source({
    table,
    query,
    alias,
    indexHints,
  }: Pick<TableRequest, 'table' | 'query' | 'alias' | 'indexHints'>): TableSource | DerivedSource {
    if (query) return querySource(query, alias);
    return { kind: 'table', table, alias, indexHints, tableHint: this.options.tableHint };
  }

  private isJoined(node: IncludeNode): boolean {
    return this.members.has(node) && !node.request.repeatsAlias;
  }

  private rootThrough({ request }: TableNode): Join[] {
    const { through } = request;
    if (!through?.association) return [];
    const on = allOf([throughToTarget(through.association, through, request), through.where]) ?? TRUE;
    return [{ type: 'inner', source: this.source(through), on }];
  }

  private existenceTests(parent: TableNode): Expression[] {
    const outside = new JoinWriter(new Set(parent.descendants.filter(isCheapToJoin)), this.options);
    return parent.children
      .filter((child) => child.required && !this.isJoined(child))
      .map((child) => outside.hasRows(child));
  }

  /**
   * Tests whether a parent has rows of an include. That is `EXISTS`, unless it might scan the table for each parent.
   *
   * ```sql
   * hill.id IN (SELECT paths.hillId FROM paths WHERE paths.km > 8)
   * ```
   */
  private hasRows(node: IncludeNode): Expression {
    const { link, first, joins, filters } = this.unit(node);
    if (!node.unindexed || node.request.on || link.kind !== 'comparison' || !isSelfContained(node)) {
      return {
        kind: 'exists',
        query: { kind: 'select', columns: [{ expression: ONE }], ...this.correlated(node) },
        // A unique key leads to a few parents at once, and the database should be free to start there.
        perRow: this.options.limited && (!!node.request.through || !fixesUniqueKey(node.request, node.where)),
      };
    }
    const query: Select = {
      kind: 'select',
      columns: [{ expression: link.right }],
      from: first,
      joins,
      where: allOf(filters),
    };
    return { kind: 'in', operand: link.left, list: { kind: 'subquery', query }, negated: false };
  }

  private correlated(node: IncludeNode): Rows {
    const { first, joins, link, filters, optional } = this.unit(node);
    return {
      from: first,
      joins: [...joins, ...optional.flatMap((child) => this.joinsOf(child))],
      where: allOf([link, ...filters]),
    };
  }

  private joinsOf(node: IncludeNode): Join[] {
    if (!this.isJoined(node)) return [];
    const unit = this.unit(node);
    return [
      ...this.unitJoins(node, unit, node.required),
      ...unit.optional.flatMap((child) => this.joinsOf(child)),
    ];
  }

  private unitJoins(node: IncludeNode, { first, joins, link, filters }: JoinUnit, required: boolean): Join[] {
    const { right, through, association } = node.request;
    const on = allOf([link, ...filters]) ?? TRUE;
    const type = required ? 'inner' : right ? 'right' : 'left';
    const last = joins.at(-1);
    if (!last) return [{ type, source: first, on }];
    if (type === 'inner') {
      return [
        { type, source: first, on: link },
        ...joins.slice(0, -1),
        { ...last, on: allOf([last.on, ...filters]) ?? TRUE },
      ];
    }
    // Some planners do badly with joins in parentheses. They are needless if a foreign key guarantees the target.
    const unfiltered = joins.length === 1 && filters.every((filter) => !filter || filter === through?.where);
    if (through && type === 'left' && unfiltered && association.constrained && !this.options.grouped)
      return [
        { type, source: first, on },
        { ...last, type },
      ];
    return [{ type, source: { kind: 'group', first, joins }, on }];
  }

  private unit(node: IncludeNode): JoinUnit {
    const unit = this.ownUnit(node);
    unit.filters.push(...this.existenceTests(node));
    for (const child of node.children) {
      if (!this.isJoined(child)) continue;
      if (!child.required) {
        unit.optional.push(child);
        continue;
      }
      const { first, joins, link, filters, optional } = this.unit(child);
      unit.joins.push({ type: 'inner', source: first, on: link }, ...joins);
      unit.filters.push(...filters);
      unit.optional.push(...optional);
    }
    return unit;
  }

  private ownUnit({ request, parent, where }: IncludeNode): JoinUnit {
    const { association, through, on, or, always } = request;
    if (through) {
      return {
        first: this.source(through),
        joins: [
          { type: 'inner', source: this.source(request), on: throughToTarget(association, through, request) },
        ],
        link: matching(parent.request, association.sourceKeys, through, association.foreignKeys),
        filters: [through.where, on, where, always],
        optional: [],
      };
    }
    const link = on ?? matching(parent.request, association.sourceKeys, request, association.targetKeys);
    const either = or && where;
    return {
      first: this.source(request),
      joins: [],
      link: either ? anyOf([link, where]) : link,
      filters: [either ? undefined : where, always],
      optional: [],
    };
  }
}

/** The column that a join's condition compares with a key, if both are whole numbers of one type. */
function wholeNumberLink(link: Expression, [key, ...rest]: readonly Column[]): Column | undefined {
  if (rest.length > 0 || link.kind !== 'comparison') return undefined;
  const { left, right } = link;
  if (left.kind !== 'column' || left.name !== key.name || right.kind !== 'column') return undefined;
  return key.type instanceof WholeNumberType && right.type?.key === key.type.key ? right : undefined;
}

/** Whether an include's conditions, those below it and some other expressions surely name no table outside it. */
function isSelfContained(node: IncludeNode, others: readonly Expression[] = []): boolean {
  const inside = [node, ...node.descendants];
  const aliases = inside.flatMap(({ request }) => [request.alias, request.through?.alias ?? request.alias]);
  const foreign = (part: Expression): boolean =>
    part.kind === 'raw' ||
    ((part.kind === 'column' || part.kind === 'star') && !aliases.includes(part.table ?? ''));
  return ![...inside.flatMap(({ conditions }) => conditions), ...others].some((each) =>
    someExpression(each, foreign),
  );
}

/** Inside `EXISTS`, a required to-one include is joined, and a required collection is a test of its own. */
function isCheapToJoin(node: IncludeNode): boolean {
  return node.required && !node.many;
}

function throughToTarget(
  { otherKeys, targetKeys }: Association,
  through: TableRequest,
  target: TableRequest,
): Expression {
  return matching(target, targetKeys, through, otherKeys);
}

function matching(
  left: TableRequest,
  leftKeys: readonly string[],
  right: TableRequest,
  rightKeys: readonly string[],
): Expression {
  return (
    allOf(leftKeys.map((name, at) => equal(tableColumn(left, name), tableColumn(right, rightKeys[at])))) ??
    TRUE
  );
}
