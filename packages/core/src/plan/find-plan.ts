import type { CompiledStatement } from '../compile/compiled-statement';
import { refusal } from '../errors/refusal';
import type { Capabilities } from '../dialect/capabilities';
import type { Engine } from '../loaded-dialect/engine';
import { QueryError } from '../errors';
import { ResultReader } from '../hydrate/result-reader';
import type { KeyLayout } from '../hydrate/layout';
import { allOf, isNull } from '../tree/build';
import type { Expression, Integer, Slot } from '../tree/expressions';
import { someExpression } from '../tree/inspect';
import type { OrderTerm, Select } from '../tree/statements';
import { foldsRows, mayAggregate } from '../tree/aggregates';
import { declaringAll } from '../tree/common-tables';
import { overDistinctRows } from './distinct-rows';
import { withoutIncludedAliases } from './included-aliases';
import { type IncludeNode, JoinTree, TableNode } from './join-tree';
import { JoinWriter, type Rows } from './joins';
import {
  byFirstRows,
  decidingTerms,
  isInBranch,
  repeats,
  sortsPageOnly,
  type Term,
  termsOf,
  withoutAliases,
} from './sort-terms';
import { pagedRows, shortcutRows } from './paging/choose-strategy';
import { joinedRowsFor } from './paging/first-joined-rows';
import { withLeadingValuesOfInclude } from './paging/leading-values-of-include';
import type { PagedFind } from './paging/paged-find';
import { byFirstRowsIfIndependent } from './paging/first-row-subqueries';
import type { FindRequest, ParentRequest } from '../resolve/find/request';
import { withSubqueries } from './select-plan';
import { eachRootOfJoin, eachRootOnce, identityOf } from './roots';
import { SelectionWriter } from './selections';
import { type Split, splitSiblings } from './siblings';
import { TieBreak } from './tie-break';
import {
  FILTER_AFTER_PAGE,
  MULTIPLIED_SIBLINGS,
  ORDER_AFTER_PAGE,
  PAGE_OF_JOINED_ROWS,
  type Risk,
  TIES,
} from './risks';

/** How a find is answered: a statement, how to read it, and the statements for its detached collections. */
export interface FindPlan {
  readonly statement: CompiledStatement;
  readonly reader: ResultReader;
  /** Whether the statement gives every row, and the page is cut from them. */
  readonly cutsPage: boolean;
  /** A cheaper statement with the same columns, whose answer is right only if it is a full page. */
  readonly shortcut?: CompiledStatement;
  readonly branches: readonly BranchPlan[];
  /** Present if corrections are being reported. */
  readonly risks?: readonly Risk[];
}

/** Loads one collection for parents that an earlier statement gave. Their keys are bound at `PARENT_KEYS`. */
export interface BranchPlan extends Omit<FindPlan, 'cutsPage' | 'shortcut'> {
  readonly target: number;
  readonly name: string;
  readonly compositeKey: boolean;
  /** Whether the earlier statement gave only parents that had rows of it. */
  readonly required: boolean;
}

/** The slot of a branch's parent keys. The values of a find start after it. */
export const PARENT_KEYS = 0;

/** The slot of the number of joined rows that a shortcut reads. No statement has both this and parent keys. */
export const SHORTCUT_ROWS = PARENT_KEYS;

export function planFind(engine: Engine, request: FindRequest): FindPlan {
  const lowered = withSubqueries(engine.capabilities, request);
  return new FindPlanner(
    engine,
    overDistinctRows(engine.capabilities, withoutIncludedAliases(lowered, engine.syntax)),
  ).plan();
}

/** Makes a count that is grouped by a collection `COUNT(DISTINCT key)`, so that it counts each root once in a group. */
function countingRoots(
  { root, counts, fold, group }: FindRequest,
  capabilities: Capabilities,
): ParentRequest {
  const [key, ...rest] = identityOf(root);
  if (
    !counts ||
    fold !== 'roots' ||
    rest.length > 0 ||
    !new JoinTree(new TableNode(root, capabilities)).needs(group ?? []).some((node) => node.repeats)
  )
    return root;
  const expression: Expression = { kind: 'function', name: 'COUNT', args: [key], distinct: true };
  return {
    ...root,
    outputs: root.outputs?.map((output) => (output.name === counts ? { ...output, expression } : output)),
  };
}

function shortcutCount(end: Slot | Integer): Slot | Integer {
  if (end.kind === 'integer') return { kind: 'integer', value: joinedRowsFor(end.value) };
  return { kind: 'slot', index: SHORTCUT_ROWS, type: end.type };
}

class FindPlanner {
  private readonly tree: JoinTree;
  private readonly outputs: Expression[];
  /** Whether rows are folded into groups, or into one. */
  private readonly folded: boolean;
  private readonly hasLiterals: boolean;
  private readonly risks: Risk[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly request: FindRequest,
  ) {
    const root = new TableNode(countingRoots(request, engine.capabilities), engine.capabilities);
    this.tree = new JoinTree(root);
    this.tree.pushConditionsDown();
    this.outputs = [root, ...this.tree.includes].flatMap((node) =>
      node.outputs.map(({ expression }) => expression),
    );
    const selectsColumns =
      !root.request.outputs || this.outputs.some(({ kind }) => kind === 'column' || kind === 'star');
    this.folded = !!request.group || !!request.fold || foldsRows(this.outputs, selectsColumns);
    const clauses = [
      root.where,
      request.having,
      ...(request.group ?? []),
      ...(request.order ?? []).map((term) => term.expression),
    ];
    this.hasLiterals = clauses.some(
      (clause) =>
        clause &&
        someExpression(clause, (node) => node.kind === 'raw' || (node.kind === 'column' && !node.table)),
    );
  }

  plan(): FindPlan {
    const { request, tree, engine } = this;
    const split = this.split();
    const writer = new SelectionWriter(
      engine,
      split,
      this.folded ? (request.group ?? []) : undefined,
      this.hasLiterals,
      request,
    );
    const row = request.raw ? writer.flat(tree.root) : writer.nested(tree.root);
    if (writer.selections.length === 0) {
      const { name } = request.root.definition;
      throw refusal(
        'ROWAN_INVALID_ATTRIBUTES',
        new QueryError(
          `Attempted a SELECT query for model '${name}' as ${engine.compiler.quoteIdentifier(name)} without selecting any columns`,
        ),
      );
    }
    const partition = request.partition && writer.key(request.partition);
    const { select, cutsPage, shortcut } = this.select(split, writer);
    const cutBy =
      (cutsPage || shortcut) && request.raw && !this.folded
        ? writer.identityPositions(request.root)
        : undefined;
    return {
      statement: this.compile(select),
      reader: this.reader(writer, { row, partition, cutBy }),
      cutsPage,
      shortcut: shortcut && this.compile(shortcut),
      branches: this.branches(split),
      risks: engine.corrections.anyWatched && !request.ownRead ? [...this.risks, ...writer.risks] : undefined,
    };
  }

  private compile(select: Select): CompiledStatement {
    return this.engine.compiler.compile(declaringAll(select));
  }

  private reader(
    writer: SelectionWriter,
    parts: Pick<ResultReader['layout'], 'row' | 'partition' | 'cutBy'>,
  ): ResultReader {
    const aliases = writer.open ? writer.selections.map(({ alias }) => alias) : undefined;
    return new ResultReader({
      ...parts,
      aliases,
      definition: this.request.root.definition,
      context: this.engine,
      ownRead: this.request.ownRead,
      dropsUnnamed: this.request.dropsUnnamed,
    });
  }

  private get clauses(): (Expression | undefined)[] {
    const { root } = this.tree;
    return [
      root.where,
      this.request.having,
      ...(this.request.group ?? []),
      ...root.outputs.map(({ expression }) => expression),
      ...(root.request.joins ?? []).map(({ on }) => on),
    ];
  }

  private get hasRightJoin(): boolean {
    return this.tree.includes.some((node) => node.request.right);
  }

  private split(): Split {
    const { request, tree } = this;
    const everything = {
      joined: new Set(tree.includes.filter((node) => !node.lineage.some((step) => step.request.filterOnly))),
      detached: [],
    };
    if (this.hasRightJoin || request.fold === 'rows') return everything;
    if (request.fold)
      return {
        joined: tree.closure([
          ...tree.needs(this.clauses),
          ...tree.includes.filter((node) => node.required && tree.crossReferences(node).length > 0),
        ]),
        detached: [],
      };
    if (request.raw || request.lock || request.streamed || request.together || this.folded) return everything;
    return (!this.pagesJoinedRows && this.leanSplit()) || everything;
  }

  private leanSplit(): Split | undefined {
    const { request, tree } = this;
    const page = request.page?.limit !== undefined && !request.anyTie && !request.partition;
    const split = splitSiblings(tree, tree.root, this.clauses, request.order ?? [], page);
    if (this.joinsLeanly) return split;
    if (split.detached.length > 0) this.risks.push(MULTIPLIED_SIBLINGS);
    return undefined;
  }

  private get joinsLeanly(): boolean {
    return this.engine.corrections.isOn('leanJoins');
  }

  private get pagesJoinedRows(): boolean {
    return this.request.formerPaging === 'joinedRows' && this.tree.includes.some((node) => node.multiplies);
  }

  /** The terms by which the roots of a page are chosen. */
  private choosing(terms: readonly Term[]): Term[] {
    return this.request.formerPaging === 'beforeJoins'
      ? terms.filter((term) => !sortsPageOnly(term))
      : [...terms];
  }

  private select(
    split: Split,
    { selections }: SelectionWriter,
  ): { select: Select; cutsPage: boolean; shortcut?: Select } {
    const { request, tree } = this;
    const { page, partition, group: groupBy, having, lock } = request;
    const writer = new JoinWriter(split.joined, {
      tableHint: request.tableHint,
      limited: !!page?.limit && !partition && !this.folded,
      grouped: !this.joinsLeanly,
    });
    const orderBy = this.order(split);
    const statement = { kind: 'select', columns: selections, groupBy, having, orderBy, lock } as const;

    if (!page)
      return { select: { ...statement, ...this.rows(writer), limit: partition?.mostRows }, cutsPage: false };
    if (this.pagesJoinedRows) {
      if (!this.folded && [...split.joined].some((node) => node.many)) this.risks.push(PAGE_OF_JOINED_ROWS);
      const rows = this.rows(writer);
      return { select: { ...statement, ...rows, limit: page.limit, offset: page.offset }, cutsPage: false };
    }
    const order = withoutAliases(tree, decidingTerms(tree, this.choosing(orderBy)));
    this.noteLateTerms(decidingTerms(tree, orderBy));
    const find = { tree, request, page, writer, order, selections, capabilities: this.engine.capabilities };
    if (partition || this.pagesRoots(split)) return this.selectPageOfRoots(statement, find, split);
    const rows =
      this.folded || request.root.joins
        ? this.rows(writer)
        : withLeadingValuesOfInclude(find, this.rows(writer));
    return { select: { ...statement, ...rows, limit: page.limit, offset: page.offset }, cutsPage: false };
  }

  /** A term at the end of an order would only have decided ties. */
  private noteLateTerms(deciding: readonly Term[]): void {
    const choosing = this.choosing(deciding);
    const matters =
      choosing.length === 0 ? deciding.length > 0 : choosing.some((term, at) => term !== deciding[at]);
    if (matters) this.risks.push(ORDER_AFTER_PAGE);
  }

  private selectPageOfRoots(
    statement: Omit<Select, 'from'>,
    find: PagedFind,
    split: Split,
  ): { select: Select; cutsPage: boolean; shortcut?: Select } {
    const { root } = this.tree;
    const { partition, having } = this.request;
    const rows = partition && (this.folded || having) ? undefined : pagedRows(find);
    if (!rows) return { select: { ...statement, ...find.writer.rows(root, root.where) }, cutsPage: true };
    const late = this.lateTest(split.joined);
    if (late) {
      this.risks.push(FILTER_AFTER_PAGE);
      return { select: { ...statement, ...rows, where: allOf([rows.where, late]) }, cutsPage: false };
    }
    const { end } = find.page;
    const shortcut = end && !this.folded ? shortcutRows(find, shortcutCount(end)) : undefined;
    return {
      select: { ...statement, ...rows },
      cutsPage: false,
      shortcut: shortcut && { ...statement, ...shortcut },
    };
  }

  /** Once it has chosen a page, Sequelize 6 drops the roots that lack a required include of an optional row. */
  private lateTest(joined: Split['joined']): Expression | undefined {
    if (this.request.formerPaging !== 'beforeJoins') return undefined;
    const isBelowRequired = (node: IncludeNode): boolean =>
      node.parent.lineage.every((step) => step.required);
    const tested = [...joined].filter(
      (node) =>
        !node.required &&
        !node.lineage.some((step) => step.many) &&
        node.children.some(
          (child) => child.required && joined.has(child) && (child.many || isBelowRequired(node)),
        ),
    );
    return allOf(tested.map((node) => isNull(identityOf(node.request)[0], true)));
  }

  /** An aggregate over the root's columns sees each root once, however its includes multiply. */
  private rows(writer: JoinWriter): Rows {
    const { request, tree } = this;
    const wanted = tree.needs(this.clauses.slice(1));
    const once = request.fold === 'roots' && !this.hasRightJoin && !wanted.some((node) => node.repeats);
    if (!once) return writer.rows(tree.root, tree.root.where);
    const options = { tableHint: request.tableHint };
    const prefersJoin =
      this.engine.capabilities.existsRunsPerRow && wanted.length === 0 && !request.root.joins;
    return (prefersJoin && eachRootOfJoin(tree, options)) || eachRootOnce(tree, wanted, options);
  }

  /** Whether joins repeat roots, so that a plain `LIMIT` would count the wrong rows. It is right for groups. */
  private pagesRoots({ joined }: Split): boolean {
    const { request } = this;
    const repeating = [...joined].filter((node) => node.multiplies);
    if (this.hasRightJoin || request.having || request.root.joins) return false;
    if (!this.folded) return repeating.length > 0 || request.formerPaging === 'beforeJoins';
    const sortsByAggregate = withoutAliases(this.tree, termsOf(this.tree, request.order ?? [])).some(
      ({ expression }) => mayAggregate(expression),
    );
    return (
      !request.flat &&
      !request.raw &&
      !sortsByAggregate &&
      repeating.some((node) => node.many && node.visible)
    );
  }

  private order(split: Split): Term[] {
    const { request, tree } = this;
    const written = termsOf(tree, request.order ?? []);
    const terms = this.withoutBranches(written, split, decidingTerms(tree, written));
    if (request.streamed && !this.folded && [...split.joined].some((node) => node.multiplies))
      return this.rootByRoot(terms);
    const selectsRows =
      !this.folded &&
      (request.root.outputs?.some(
        ({ expression }) => expression.kind === 'column' || expression.kind === 'star',
      ) ??
        true);
    // A find can do without a tie-break, unless a subquery and its outer query must agree on the order.
    const wanted = !request.anyTie && !request.unstable;
    if (!request.page || !selectsRows) return terms;
    if (!wanted && (this.pagesJoinedRows || !this.choosing(terms).some(repeats))) {
      if (request.reportsTies && !request.anyTie && this.tieBreak.after(terms).length > terms.length)
        this.risks.push(TIES);
      return terms;
    }
    if (terms.length === 0) return this.tieBreak.alone(split.joined);
    // A term that only sorts the page must not lend its direction to the key that chooses the page.
    const choosing = this.choosing(terms);
    return [...terms, ...this.tieBreak.after(choosing).slice(choosing.length)];
  }

  private get tieBreak(): TieBreak {
    return new TieBreak(this.tree, this.request, this.engine.capabilities);
  }

  /** A detached collection sorts its own rows. Its terms stay only where they can decide between its parents. */
  private withoutBranches(terms: readonly Term[], { detached }: Split, deciding: readonly Term[]): Term[] {
    const matters = (term: Term): boolean => {
      const branch = detached.find((node) => isInBranch(term, node));
      return !branch || deciding.includes(term) || branch.parent.lineage.some((node) => node.multiplies);
    };
    const replaced = byFirstRows(this.tree, terms, detached, this.request.tableHint);
    return replaced.filter((_term, at) => matters(terms[at]));
  }

  /** An order that keeps the rows of each root together, which a stream needs. */
  private rootByRoot(terms: readonly Term[]): Term[] {
    const { tree } = this;
    const deciding = decidingTerms(tree, terms);
    const roots = byFirstRowsIfIndependent(tree, withoutAliases(tree, deciding), this.request.tableHint);
    if (!roots)
      throw refusal(
        'ROWAN_CONFLICTING_OPTIONS',
        new QueryError(
          'A stream cannot be ordered by a collection that its where also names. Move that condition to the include.',
        ),
      );
    const key = identityOf(tree.root.request).map((expression) => ({ expression, needs: [] }));
    const { tieBreak } = this;
    // A root that came apart would be given twice, so no unique key is trusted but the primary one.
    const leading =
      tree.root.request.definition.primaryKey.length > 0
        ? tieBreak.withKey(tieBreak.after(roots))
        : [...roots, ...key];
    return [...leading, ...terms.filter(repeats)];
  }

  private branches({ detached }: Split): BranchPlan[] {
    return detached
      .filter((node) => node.lineage.every((step) => step.visible))
      .map((node) => this.branch(node));
  }

  /**
   * The statement of a detached collection.
   *
   * ```sql
   * SELECT … FROM paths WHERE paths.hillId IN (1, 2, 3) ORDER BY paths.km
   * ```
   */
  private branch(node: IncludeNode): BranchPlan {
    const { tree, engine, request } = this;
    const terms = termsOf(tree, request.order ?? []).filter((term) => isInBranch(term, node));
    const below = splitSiblings(tree, node, [], terms);
    const split = { joined: new Set([node, ...below.joined]), detached: below.detached };
    const writer = new SelectionWriter(engine, split, undefined, false, request);
    const row = writer.nested(node);
    const uses = [...writer.selections, ...terms].map(({ expression }) => expression);
    const joiner = new JoinWriter(split.joined, { tableHint: request.tableHint });
    const { parentKey: columns, ...rows } = joiner.branch(node, identityOf(node.parent.request), uses);
    const partition: KeyLayout = writer.key({ target: node.request.target, columns });

    const keys = { kind: 'slot', index: PARENT_KEYS } as const;
    const ofParents: Expression =
      columns.length > 1
        ? { kind: 'inTuples', columns, tuples: keys }
        : {
            kind: 'inValues',
            operand: columns[0],
            values: { ...keys, type: columns[0].type },
            negated: false,
          };
    const orderBy: readonly OrderTerm[] = byFirstRows(tree, terms, split.detached, request.tableHint);
    return {
      target: node.request.target,
      name: node.request.association.as,
      compositeKey: columns.length > 1,
      required: node.required,
      statement: this.compile({
        kind: 'select',
        columns: writer.selections,
        ...rows,
        where: allOf([ofParents, rows.where]),
        orderBy,
      }),
      reader: this.reader(writer, { row, partition }),
      branches: this.branches(split),
    };
  }
}
