import type { ModelDefinition } from '../definition';
import type { Association } from '../definition/association';
import type { Capabilities } from '../dialect/capabilities';
import { allOf, conjunctsOf } from '../tree/build';
import type { Expression, WrittenName } from '../tree/expressions';
import { factsOf, operandsOf } from '../tree/inspect';
import type { IncludeRequest, Output, ParentRequest } from '../resolve/find/request';
import { hasIndexOn } from './indexes';

/** A table of a query, with its join table if it has one, in the tree of includes. */
export class TableNode {
  readonly children: IncludeNode[];
  where: Expression | undefined;

  constructor(
    readonly request: ParentRequest,
    readonly capabilities: Capabilities,
    readonly parent?: TableNode,
  ) {
    this.where = request.where;
    this.children = (request.includes ?? []).map((include) => new IncludeNode(include, this));
  }

  /** Every include below it, parents first. */
  get descendants(): IncludeNode[] {
    return this.children.flatMap((child) => [child, ...child.descendants]);
  }

  /** The includes from the root down to it. */
  get lineage(): IncludeNode[] {
    return [];
  }

  get outputs(): readonly Output[] {
    return [...(this.request.outputs ?? []), ...(this.request.through?.outputs ?? [])];
  }
}

export class IncludeNode extends TableNode {
  declare readonly request: IncludeRequest;
  declare readonly parent: TableNode;
  required: boolean;
  readonly many: boolean;
  /** Whether a parent can match several rows, which a to-one association over a key that is not unique can. */
  readonly multiplies: boolean;

  constructor(request: IncludeRequest, parent: TableNode) {
    super(request, parent.capabilities, parent);
    this.required = request.required;
    this.many = request.association.isMultiAssociation;
    this.multiplies =
      this.many ||
      (!this.isBesideJoins &&
        (!!request.on || !!request.or || !joinsOnUniqueKey(request.association, request.definition)));
  }

  /** Under the option `join`, every joined row counts as a root of its own. */
  private get isBesideJoins(): boolean {
    return !!this.lineage[0].parent.request.joins;
  }

  override get lineage(): IncludeNode[] {
    return [...this.parent.lineage, this];
  }

  /** Whether a root can have several rows of it. */
  get repeats(): boolean {
    return this.lineage.some((node) => node.multiplies);
  }

  /** Whether any of its columns, or of those below it, is loaded. */
  get visible(): boolean {
    const { outputs, filterOnly, wantedKeys } = this.request;
    return (
      !filterOnly &&
      (outputs?.length !== 0 || !!wantedKeys?.length || this.children.some((child) => child.visible))
    );
  }

  get conditions(): Expression[] {
    const { on, always, through } = this.request;
    return [on, always, this.where, through?.where].filter((condition) => condition !== undefined);
  }

  /**
   * Whether the model knows of no index that finds a parent's rows. A database that cannot hash a correlated subquery
   * would then read the whole table for each parent.
   */
  get unindexed(): boolean {
    const { association, through, definition } = this.request;
    const table = through?.definition ?? definition;
    const fields = (through ? association.foreignKeys : association.targetKeys).map(
      (name) => table.find(name)?.field,
    );
    return !hasIndexOn(table, fields) && !(association.constrained && this.capabilities.indexesForeignKeys);
  }

  isWithin(ancestor: IncludeNode): boolean {
    return this.lineage.includes(ancestor);
  }
}

function joinsOnUniqueKey({ targetKeys }: Association, definition: ModelDefinition): boolean {
  const fields = targetKeys.map((name) => definition.find(name)?.field);
  return definition.candidateKeys.some((key) => key.every((field) => fields.includes(field)));
}

/** The tables of a query, and which of them each expression needs. */
export class JoinTree {
  readonly includes: readonly IncludeNode[];
  private readonly byAlias = new Map<string, TableNode>();

  constructor(readonly root: TableNode) {
    this.includes = root.descendants;
    // A filter repeats the aliases of the include beside it, which is the one that the query can name.
    const inFilter = (node: IncludeNode): boolean => node.lineage.some((step) => step.request.repeatsAlias);
    const filters = this.includes.filter(inFilter);
    for (const node of [...filters, root, ...this.includes.filter((each) => !inFilter(each))]) {
      this.byAlias.set(node.request.alias, node);
      if (node.request.through) this.byAlias.set(node.request.through.alias, node);
    }
  }

  /** The root's selected expression that a bare name stands for. */
  outputNamed(expression: Expression): Output | undefined {
    if (expression.kind !== 'column' || expression.table !== undefined) return undefined;
    return this.root.request.outputs?.find(
      (output) => output.name === expression.name && output.expression !== expression,
    );
  }

  /** The aliases that an expression names. In a literal, they are those that its text appears to name. */
  aliasesIn(expression: Expression): string[] {
    const output = this.outputNamed(expression);
    if (output)
      return output.expression.kind === 'column' && !output.expression.table
        ? []
        : this.aliasesIn(output.expression);
    if (expression.kind === 'column') return expression.table === undefined ? [] : [expression.table];
    if (expression.kind === 'star') return expression.table === undefined ? [] : [expression.table];
    const written = factsOf(expression)?.names ?? [];
    const mentioned = [...this.byAlias.keys()].filter((alias) =>
      written.some((name) => this.refersTo(name, alias)),
    );
    return [...this.aliasesInOperands(expression), ...mentioned];
  }

  /** The facts of a node have the names of the literals inside it, each marked if it is in a subquery. */
  private aliasesInOperands(expression: Expression, covered = !!factsOf(expression)): string[] {
    return operandsOf(expression).flatMap((operand) =>
      covered && operand.kind !== 'column' && operand.kind !== 'star'
        ? this.aliasesInOperands(operand, true)
        : this.aliasesIn(operand),
    );
  }

  /** The includes that expressions need joined. */
  needs(expressions: readonly (Expression | undefined)[]): IncludeNode[] {
    const nodes = expressions
      .flatMap((expression) => (expression ? this.aliasesIn(expression) : []))
      .map((alias) => this.byAlias.get(alias));
    return [...new Set(nodes)].filter((node) => node instanceof IncludeNode);
  }

  /** The tables that an include's conditions and outputs name, other than its own and its parent's. */
  crossReferences(node: IncludeNode): TableNode[] {
    const { alias, through } = node.request;
    const adjacent = [alias, through?.alias, node.parent.request.alias];
    const named = [...node.conditions, ...node.outputs.map((output) => output.expression)].flatMap((each) =>
      this.aliasesIn(each),
    );
    return named.filter((each) => !adjacent.includes(each)).flatMap((each) => this.byAlias.get(each) ?? []);
  }

  /** The includes that have cross-references. */
  get crossReferencing(): IncludeNode[] {
    return this.includes.filter((node) => this.crossReferences(node).length > 0);
  }

  /** Some includes, and every include that must be joined for their joins to be written. */
  closure(nodes: Iterable<IncludeNode>): Set<IncludeNode> {
    const closed = new Set(nodes);
    for (const node of closed) {
      const required = node.children.filter(
        (child) => child.required && this.crossReferences(child).length > 0,
      );
      for (const other of [node.parent, ...this.crossReferences(node), ...required]) {
        if (other instanceof IncludeNode) closed.add(other);
      }
    }
    return closed;
  }

  /**
   * Moves plain tests of one included column from the query's condition to the include's, which then is required.
   * The answer is the same, and the include no longer has to share a statement with its siblings.
   */
  pushConditionsDown(): void {
    if (
      this.includes.some(
        (node) => node.request.right || node.request.or || this.crossReferences(node).length > 0,
      )
    )
      return;
    const kept = conjunctsOf(this.root.where).filter((condition) => {
      const alias = testedTable(condition);
      const node = alias === undefined ? undefined : this.byAlias.get(alias);
      if (!(node instanceof IncludeNode)) return true;
      node.where = allOf([node.where, condition]);
      for (const step of node.lineage) step.required = true;
      return false;
    });
    this.root.where = allOf(kept);
  }

  /** Whether a name in a literal may refer to a table or to one of its columns. A doubtful name counts. */
  private refersTo({ steps, inSubquery }: WrittenName, alias: string): boolean {
    const node = this.byAlias.get(alias) as TableNode;
    const table = node.request.alias === alias ? node.request : (node.request.through ?? node.request);
    const spellings = [alias, table.path || alias].map((spelling) => spelling.toLowerCase());
    // A selected column is `path.attribute` in one pair of quotes, so dots count inside a step as between steps.
    const dotted = `.${steps.join('.')}`;
    if (spellings.some((spelling) => dotted.includes(`.${spelling}.`))) return true;
    if (node === this.root || inSubquery || steps.length > 1) return false;
    const [name] = steps;
    const { definition, outputs } = this.root.request;
    if (hasColumn(definition, name)) return false;
    // Alone, a table's alias is its whole row, unless a selected expression has that name.
    const wholeRow = name === spellings[0] && !outputs?.some((output) => output.name?.toLowerCase() === name);
    return wholeRow || hasColumn(table.definition, name);
  }
}

function hasColumn({ stored }: ModelDefinition, lowerCaseName: string): boolean {
  return stored.some(({ field }) => field.toLowerCase() === lowerCaseName);
}

/** The table of a condition that compares one column with values, and so fails where the table has no row. */
function testedTable(condition: Expression): string | undefined {
  const rejectsNull =
    (condition.kind === 'comparison' && !condition.quantifier) ||
    (condition.kind === 'is' && condition.negated === (condition.value === null)) ||
    ['inValues', 'between', 'textSearch'].includes(condition.kind);
  const [subject, ...values] = operandsOf(condition);
  return rejectsNull && subject.kind === 'column' && values.every((value) => value.kind === 'slot')
    ? subject.table
    : undefined;
}
