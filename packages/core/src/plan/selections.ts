import { isLinkingType, keyType } from '../data-types/key-types';
import type { Engine } from '../loaded-dialect/engine';
import type { Field, KeyLayout, RowLayout } from '../hydrate/layout';
import { columnOf } from '../tree/build';
import type { Column, Expression } from '../tree/expressions';
import type { Selection } from '../tree/statements';
import { fitsIn } from '../resolve/find/aliases';
import type { IncludeNode, TableNode } from './join-tree';
import type { FindRequest, KeyRequest, Output, ParentRequest, TableRequest } from '../resolve/find/request';
import { identityOf } from './roots';
import type { Split } from './siblings';
import { decodingOf } from '../hydrate/decoding';
import type { Risk } from './risks';

/** Chooses a statement's columns, and notes where the hydrator finds each. */
export class SelectionWriter {
  readonly selections: Selection[] = [];
  /** Whether the database names some column, so that positions are known only from the result. */
  open = false;
  readonly risks: Risk[] = [];
  private readonly positions = new Map<string, number>();
  private readonly taken = new Set<string>();
  /** The joined includes that can repeat a row. */
  private readonly multiplying: IncludeNode[];

  constructor(
    private readonly engine: Engine,
    private readonly split: Split,
    /** Present when rows are folded. A hidden column can then be added only if they are grouped by it. */
    private readonly groupedBy: readonly Expression[] | undefined,
    /** Whether a literal might name an included column as Sequelize does, by `path.attribute`. */
    private readonly longAliases: boolean,
    private readonly find: FindRequest,
  ) {
    this.multiplying = [...split.joined].filter(
      (node) => node.multiplies && (!groupedBy || (node.many && node.visible)),
    );
  }

  /** The layout of instances, with those of their includes inside it. */
  nested(node: TableNode): RowLayout {
    const { request } = node;
    const include = node.parent && (node as IncludeNode);
    const fields = this.fields(request, '');
    const repeated = this.isRepeated(node, include);
    const identity = repeated || include ? this.identity(request, fields) : [];
    const children = node.children.filter(
      (child) => child.visible && (this.split.joined.has(child) || this.split.detached.includes(child)),
    );
    const layouts = this.childLayouts(
      node,
      children.filter((child) => !this.isLeftOut(child)),
    );
    const detached = children.filter((child) => !this.split.joined.has(child));
    return {
      target: request.target,
      name: include?.request.association.as ?? '',
      many: include?.many ?? true,
      fields,
      virtuals: virtualsOf(request),
      identity,
      optional: !!include,
      repeated,
      ...(repeated && this.formerToOne(include)),
      children: layouts,
      keys: [
        ...(request.wantedKeys ?? []),
        ...detached.map((child) => ({ target: child.request.target, columns: identityOf(request) })),
      ].map((key) => this.key(key)),
    };
  }

  /**
   * If several rows match a to-one include, Sequelize 6 gives the root once for each. In a find that includes any
   * collection it gives the root once, with the last of them.
   */
  private formerToOne(include: IncludeNode | undefined): Pick<RowLayout, 'keepsRepeats' | 'takesLast'> {
    const { root, ownRead, streamed, partition, formerPaging } = this.find;
    if (ownRead || streamed || this.groupedBy || this.engine.corrections.isOn('pagesOfRoots')) return {};
    if (includesCollection(root)) return { takesLast: !!include && !include.many };
    return { keepsRepeats: !include && !partition && formerPaging !== 'beforeJoins' };
  }

  /** Sequelize gives an instance no include without attributes, and so nothing that is below that either. */
  private isLeftOut(node: IncludeNode): boolean {
    const { outputs, path } = node.request;
    if (
      outputs?.length !== 0 ||
      !this.split.joined.has(node) ||
      this.engine.corrections.isOn('includeOptions')
    )
      return false;
    const detail = `The instances lack ${path}, which has no attributes, and the includes below it.`;
    this.risks.push({ name: 'includeOptions', detail, showsIn: ({ roots }) => roots.length > 0 });
    return true;
  }

  /** Whether one row of a table can come more than once under its parent. */
  private isRepeated(node: TableNode, include: IncludeNode | undefined): boolean {
    if (include && !include.many) return include.multiplies;
    const above = node.lineage;
    return this.multiplying.some((other) => !above.includes(other)) || !!include?.request.through;
  }

  /** A join row that is loaded is one more child. Sequelize has it before the includes of an included row. */
  private childLayouts({ request, parent }: TableNode, children: readonly IncludeNode[]): RowLayout[] {
    const { through } = request;
    const layouts = children.map((child) =>
      this.split.joined.has(child) ? this.nested(child) : this.placeholder(child),
    );
    if (!through || through.outputs?.length === 0) return layouts;
    const joinRow = {
      ...leaf(through.target, through.as),
      fields: this.fields(through, ''),
      virtuals: virtualsOf(through),
    };
    if (!parent || this.engine.corrections.isOn('leanJoins')) return [...layouts, joinRow];
    // Sequelize selects its key too. A planner that indexes the selected columns then gives the rows in that key's order.
    if (!this.groupedBy && through.definition.primaryKey.length > 0) this.identityPositions(through);
    return [joinRow, ...layouts];
  }

  /** The layout of plain rows, in which an included attribute is named `path.attribute`. */
  flat(root: TableNode): RowLayout {
    const nodes = [
      root,
      ...root.descendants.filter(
        (node) => this.split.joined.has(node) && !node.lineage.some((step) => step.request.filterOnly),
      ),
    ];
    const tables = nodes.flatMap(({ request }) => (request.through ? [request, request.through] : [request]));
    const fields = tables.flatMap((table) => this.fields(table, table.path && `${table.path}.`));
    const keys = nodes.flatMap(({ request }) => request.wantedKeys ?? []).map((key) => this.key(key));
    return { ...leaf(root.request.target, ''), many: true, plain: true, fields, keys };
  }

  key({ target, columns }: KeyRequest): KeyLayout {
    const fields = columns.map((column) =>
      this.field(column.name, this.hidden(column), { type: keyType(column.type) }),
    );
    return { target, fields };
  }

  identityPositions(table: TableRequest): number[] {
    return identityOf(table).map((column) => this.hidden(column));
  }

  /** A detached collection starts out empty. */
  private placeholder({ request }: IncludeNode): RowLayout {
    return { ...leaf(request.target, request.association.as), many: true, detached: true };
  }

  private identity(table: TableRequest, fields: readonly Field[]): number[] {
    const key = identityOf(table);
    const available = (column: Column): boolean =>
      this.positions.has(placeOf(column)) ||
      !!this.groupedBy?.some(
        (expression) => expression.kind === 'column' && placeOf(expression) === placeOf(column),
      );
    return !this.groupedBy || key.every(available)
      ? this.identityPositions(table)
      : fields.map(({ position }) => position);
  }

  private fields(table: TableRequest, prefix: string): Field[] {
    const outputs: readonly Output[] =
      table.outputs ??
      table.definition.stored.map((info) => ({
        name: info.name,
        expression: columnOf(table.alias, info),
        type: info.type,
      }));
    return outputs.flatMap((output) => {
      const { name, expression } = output;
      if (name === undefined) {
        this.open = true;
        this.selections.push({ expression });
        return [];
      }
      const spelled = table.path === '' ? name : this.longAliases ? `${table.path}.${name}` : undefined;
      const read = readAs(table, output);
      return [
        { name: prefix + name, position: this.select(read, spelled), ...this.decoding(table, name, read) },
      ];
    });
  }

  /** Where a driver leaves a type undecoded, Sequelize goes by the attribute that has the value's name. */
  private decoding({ definition }: TableRequest, name: string, { expression, type }: Output): Partial<Field> {
    const { engine, find } = this;
    if (find.ownRead || (type && expression.kind !== 'column' && expression.kind !== 'function'))
      return decodingOf(engine, type, 'own');
    const namesake = find.raw ? undefined : definition.attributes.get(name)?.type;
    if (type || !namesake)
      return decodingOf(engine, type, type?.key === namesake?.key ? 'attribute' : 'member');
    const byName = engine.codecs.uncorrected(namesake)?.correction === 'decodedRows';
    return byName && !engine.corrections.isOn('decodedRows') ? decodingOf(engine, namesake, 'attribute') : {};
  }

  private field(name: string, position: number, { type }: Pick<Output, 'type'>): Field {
    return { name, position, decode: this.engine.codecs.decoder(type) };
  }

  private hidden(column: Column): number {
    const type = keyType(column.type);
    const position = this.positions.get(placeOf(column));
    const serves =
      position !== undefined && (type === column.type || this.selections[position].decodeAs === type);
    return serves ? position : this.select({ expression: column, type }, undefined);
  }

  private select({ expression, type }: Output, wanted: string | undefined): number {
    const position = this.selections.length;
    // Some drivers hand rows over as objects, whose keys must be distinct and keep their order.
    const usable =
      wanted !== undefined &&
      fitsIn(wanted, this.engine.capabilities.maxIdentifierLength) &&
      !/^(\d+|_\d+|__proto__|)$/.test(wanted) &&
      !this.taken.has(wanted.toLowerCase());
    const alias = usable ? wanted : `_${position}`;
    this.taken.add(alias.toLowerCase());
    this.selections.push({ expression, alias, decodeAs: type });
    if (expression.kind === 'column') this.positions.set(placeOf(expression), position);
    return position;
  }
}

function includesCollection({ includes = [], wantedKeys = [] }: ParentRequest): boolean {
  return (
    wantedKeys.length > 0 ||
    includes.some((include) => include.association.isMultiAssociation || includesCollection(include))
  );
}

/** A primary, unique or foreign key is read without loss of precision. */
function readAs({ definition, alias }: TableRequest, output: Output): Output {
  const { expression, type } = output;
  if (expression.kind !== 'column' || expression.table !== alias) return output;
  const isKey = definition.candidateKeys.some((key) => key.includes(expression.name)) || isLinkingType(type);
  return isKey ? { ...output, type: keyType(type) } : output;
}

function virtualsOf({ definition }: TableRequest): string[] {
  return [...definition.attributes.values()].filter(({ virtual }) => virtual).map(({ name }) => name);
}

function placeOf({ table, name }: Column): string {
  return `${table}\0${name}`;
}

function leaf(target: number, name: string): RowLayout {
  return {
    target,
    name,
    many: false,
    fields: [],
    identity: [],
    optional: false,
    repeated: false,
    children: [],
    keys: [],
  };
}
