import type { Capabilities } from '../dialect/capabilities';
import { allOf, conjunctsOf } from '../tree/build';
import type { Column, Expression } from '../tree/expressions';
import type { DerivedSource, Select, Selection } from '../tree/statements';
import { hasWindow } from '../tree/aggregates';
import type { IncludeNode, JoinTree } from './join-tree';
import { JoinWriter, type Rows } from './joins';
import {
  byFirstRows,
  decidingTerms,
  isInBranch,
  mentionsAlias,
  repeats,
  type Term,
  withoutAliases,
} from './sort-terms';
import type { FindRequest, Page } from '../resolve/find/request';
import { eachRootOnce, type KeyTable, rootKeys } from './roots';

const POSITION = 'rowan_position';
const WINDOW = 'rowan_window';

/** Where a page's rows come from, and what is selected if the page has computed some of it. */
type PagedRows = Rows & { readonly columns?: readonly Selection[] };

/** Narrows a statement whose joins repeat roots to one page of roots. */
export class Pager {
  private readonly deciding: Term[];
  private readonly tableHint: string | undefined;

  constructor(
    private readonly tree: JoinTree,
    private readonly request: FindRequest,
    private readonly page: Page,
    private readonly writer: JoinWriter,
    terms: readonly Term[],
    private readonly selections: readonly Selection[],
    private readonly capabilities: Capabilities,
  ) {
    this.deciding = withoutAliases(tree, decidingTerms(tree, terms));
    this.tableHint = request.tableHint;
  }

  /** Nothing comes back where SQL cannot cut the page. The rows are then all read, and cut by the hydrator. */
  rows(): PagedRows | undefined {
    const { deciding, request, capabilities } = this;
    const ranks = capabilities.windowFunctions && this.aliasesInOrder().length === 0;
    if (request.partition)
      return ranks && !deciding.some(repeats) ? this.pageOfEachParent(request.partition.columns) : undefined;
    if (!deciding.some(repeats)) return this.pageOfRoots(deciding);
    if (ranks) return this.pageByFirstAppearance();
    const terms = byFirstRowsIfIndependent(this.tree, deciding, this.tableHint);
    return terms && this.pageOfRoots(terms);
  }

  private aliasesInOrder(): Selection[] {
    const { byField } = this.tree.root.request.definition;
    return this.selections.filter(
      ({ alias }) => alias !== undefined && !byField.has(alias) && mentionsAlias(this.deciding, alias),
    );
  }

  /** The root's window functions, such as `count(*) over ()`. They must see every root once, and not just the page. */
  private windowsOfRoots(): Selection[] {
    const { tree } = this;
    if (this.request.group) return [];
    return this.selections.filter(
      ({ expression }) =>
        tree.root.outputs.some((output) => output.expression === expression) &&
        hasWindow(expression) &&
        ![...tree.closure(tree.needs([expression]))].some((node) => node.repeats),
    );
  }

  private get wholeRoot(): Selection {
    return { expression: { kind: 'star', table: this.tree.root.request.alias } };
  }

  private asRoot(query: Select): DerivedSource {
    return { kind: 'derived', query, alias: this.tree.root.request.alias };
  }

  /** The page stands in for the root's table, under the same alias. */
  private pageOfRoots(terms: readonly Term[]): PagedRows | undefined {
    const { tree, page, request } = this;
    const aliased = this.aliasesInOrder();
    const windows = this.windowsOfRoots();
    const wanted = [
      ...terms.flatMap(({ needs }) => needs),
      ...tree.needs([...aliased, ...windows].map(({ expression }) => expression)),
    ];
    if ([...tree.closure(wanted)].some((node) => node.repeats)) return undefined;
    const query: Select = {
      kind: 'select',
      columns: [
        this.wholeRoot,
        ...aliased.map(({ expression, alias }) => ({ expression, alias })),
        ...windows.map(({ expression }, at) => ({ expression, alias: WINDOW + at })),
      ],
      ...eachRootOnce(tree, wanted, this.tableHint),
      orderBy: terms,
      limit: page.limit,
      offset: page.offset,
      // Some databases do not carry a lock into a derived table.
      lock:
        request.lock && [undefined, tree.root.request.alias].includes(request.lock.of)
          ? { ...request.lock, of: this.capabilities.lockOf ? tree.root.request.alias : undefined }
          : undefined,
    };
    // What the condition asks of the root is settled. What it asks of the includes also narrows their rows.
    const { through } = tree.root.request;
    const remaining = conjunctsOf(tree.root.where).filter(
      (condition) => through || tree.needs([condition]).some((node) => node.repeats),
    );
    const columns = this.selections.map((selection): Selection => {
      const at = windows.indexOf(selection);
      return at < 0
        ? selection
        : { ...selection, expression: { kind: 'column', table: tree.root.request.alias, name: WINDOW + at } };
    });
    return { ...this.writer.rows(tree.root, allOf(remaining), this.asRoot(query)), columns };
  }

  /** Numbers the joined rows in the query's order, and takes the roots that appear first. */
  private pageByFirstAppearance(): Rows {
    const { tree, page, deciding } = this;
    const numbered = rootKeys(tree, 'rowan_numbered');
    const writer = new JoinWriter(
      tree.closure([
        ...deciding.flatMap(({ needs }) => needs),
        ...tree.needs([tree.root.where]),
        ...this.entangled(),
      ]),
      this.tableHint,
    );
    const position: Selection = {
      expression: { kind: 'rowNumber', partitionBy: [], orderBy: deciding },
      alias: POSITION,
    };
    const query: Select = {
      kind: 'select',
      columns: [...numbered.selections, position],
      ...this.contenders(writer),
    };
    return this.joinedTo(rootKeys(tree, 'rowan_page'), {
      kind: 'select',
      columns: numbered.columns.map((expression) => ({ expression })),
      from: { kind: 'derived', query, alias: numbered.alias },
      groupBy: numbered.columns,
      orderBy: [{ expression: { kind: 'function', name: 'MIN', args: [positionIn(numbered.alias)] } }],
      limit: page.limit,
      offset: page.offset,
    });
  }

  private entangled(): IncludeNode[] {
    return this.tree.includes.filter((node) => this.tree.strangersTo(node).length > 0);
  }

  /** When the order starts with the root's own columns, only roots that those put on or tie with the page are joined. */
  private contenders(writer: JoinWriter): Rows {
    const { tree, page, deciding } = this;
    const leading = deciding.slice(0, deciding.findIndex(repeats));
    const steady = leading.every(({ expression }) => expression.kind === 'column');
    if (leading.length === 0 || !steady || !page.end || this.entangled().length > 0)
      return writer.rows(tree.root, tree.root.where);
    const rank = 'rowan_rank';
    const source = this.asRoot({
      kind: 'select',
      columns: [
        this.wholeRoot,
        {
          expression: { kind: 'rowNumber', partitionBy: [], orderBy: leading, sharedByTies: true },
          alias: rank,
        },
      ],
      ...eachRootOnce(
        tree,
        leading.flatMap(({ needs }) => needs),
        this.tableHint,
      ),
    });
    const inReach: Expression = {
      kind: 'comparison',
      operator: 'lte',
      left: { kind: 'column', table: source.alias, name: rank },
      right: page.end,
    };
    return writer.rows(tree.root, allOf([tree.root.where, inReach]), source);
  }

  private pageOfEachParent(partitionBy: readonly Column[]): Rows {
    const { tree, page, deciding } = this;
    const numbered = rootKeys(tree, 'rowan_numbered', partitionBy);
    const orderBy = deciding.length > 0 ? deciding : partitionBy.map((expression) => ({ expression }));
    const query: Select = {
      kind: 'select',
      columns: [
        ...numbered.selections,
        { expression: { kind: 'rowNumber', partitionBy, orderBy }, alias: POSITION },
      ],
      ...eachRootOnce(
        tree,
        deciding.flatMap(({ needs }) => needs),
        this.tableHint,
      ),
    };
    const left = positionIn(numbered.alias);
    return this.joinedTo(rootKeys(tree, 'rowan_page', partitionBy), {
      kind: 'select',
      columns: numbered.columns.map((expression) => ({ expression })),
      from: { kind: 'derived', query, alias: numbered.alias },
      where: allOf([
        page.offset && { kind: 'comparison', operator: 'gt', left, right: page.offset },
        page.end && { kind: 'comparison', operator: 'lte', left, right: page.end },
      ]),
    });
  }

  private joinedTo(keys: KeyTable, query: Select): Rows {
    const { root } = this.tree;
    const { from, joins, where } = this.writer.rows(root, root.where);
    const at = root.request.through ? 1 : 0;
    const page = {
      type: 'inner',
      source: { kind: 'derived', query, alias: keys.alias },
      on: keys.match,
    } as const;
    return { from, joins: joins.toSpliced(at, 0, page), where };
  }
}

function positionIn(table: string): Column {
  return { kind: 'column', table, name: POSITION };
}

/** Terms that order each root by subqueries alone. That is exact unless the query's condition names the same rows. */
export function byFirstRowsIfIndependent(
  tree: JoinTree,
  terms: readonly Term[],
  tableHint: string | undefined,
): Term[] | undefined {
  const branches = tree.includes.filter(
    (node) => node.multiplies && !node.parent.lineage.some((step) => step.multiplies),
  );
  const filtered = tree.needs([tree.root.where]);
  const independent = branches.filter(
    (branch) =>
      !filtered.some((node) => node.isWithin(branch)) &&
      [branch, ...branch.descendants].every((node) => tree.strangersTo(node).length === 0),
  );
  const possible = terms
    .filter(repeats)
    .every((term) => independent.some((branch) => isInBranch(term, branch)));
  return possible ? byFirstRows(tree, terms, independent, tableHint) : undefined;
}
