import { inspect } from '../../support/node';
import { definitionOf, type ModelClass, tableOf } from '../../definition';
import type { Values } from '../../definition/types';
import { viewOf } from '../../definition/view';
import { refusal } from '../../errors/refusal';
import { engineOf } from '../../loaded-dialect/engine';
import { isPlainObject } from '../../support/objects';
import { SharedMode } from '../../support/shared-mode';
import type { Sequelize } from '../../views/sequelize';
import type { ObjectKind } from '../contract';
import { kindLabel } from '../contract/object-names';

/** An object as an application wrote it. It is described only when needed, since that takes the server's version. */
export interface DeclaredObject {
  readonly kind: ObjectKind;
  readonly name: string;
  readonly options: Values;
  /** The model of a view. */
  readonly model?: ModelClass;
}

/** The options of each kind, beside `schema` and `dependsOn`. Those that end in `!` are required. */
const OPTIONS: Readonly<Record<ObjectKind, string>> = {
  extension: '',
  sequence: 'type start increment min max cache cycle ownedBy',
  domain: 'type! collation defaultValue allowNull check checks',
  virtualTable: 'using!',
  partitioning: 'partitionBy',
  partition: 'table! bound! partitionBy indexes constraints',
  inheritance: 'table!',
  function: 'parameters returns! language characteristics body!',
  procedure: 'parameters language characteristics body!',
  aggregate: 'parameters! body!',
  view: 'query! columns securityInvoker securityBarrier checkOption',
  materializedView: 'query! columns withData indexes',
  trigger: 'table! fires! action! constraint state',
  rule: 'table! fires! action!',
  policy: 'table! command roles using withCheck restrictive',
  rowSecurity: 'force',
};

export function invalidObject(message: string): Error {
  return refusal('ROWAN_INVALID_SCHEMA_DEFINITION', new Error(message));
}

/** Checks what can be checked without a database. A drop needs only what names the object. */
export function declaration(
  kind: unknown,
  name: unknown,
  options: unknown = {},
  whole = true,
): DeclaredObject {
  if (typeof kind !== 'string' || !Object.hasOwn(OPTIONS, kind))
    throw invalidObject(
      `${inspect(kind)} is no kind of object. Use one of ${Object.keys(OPTIONS).join(', ')}.`,
    );
  const noun = kindLabel(kind as ObjectKind);
  if (typeof name !== 'string' || name === '')
    throw invalidObject(`The name of a ${noun} cannot be ${inspect(name)}. Give it as text.`);
  if (!isPlainObject(options))
    throw invalidObject(`The options of the ${noun} ${name} have to be an object.`);

  const listed = OPTIONS[kind as ObjectKind].split(' ').filter(Boolean);
  const known = [...listed.map((each) => each.replace('!', '')), 'schema', 'dependsOn'];
  const unknown = Object.keys(options).find((each) => options[each] !== undefined && !known.includes(each));
  if (unknown)
    throw invalidObject(
      `The ${noun} ${name} cannot have the option ${unknown}. It takes ${known.join(', ')}.`,
    );
  const required = known.filter((each) => listed.includes(`${each}!`) && (whole || each === 'table'));
  const missing = required.find((each) => !options[each]);
  if (missing) throw invalidObject(`The ${noun} ${name} needs the option ${missing}.`);
  return { kind: kind as ObjectKind, name, options: { ...options } };
}

/** What one Sequelize instance keeps about objects. */
export class ObjectState {
  readonly declared: DeclaredObject[] = [];
  /** The rights of each object that was dropped to be made again. */
  readonly rights = new Map<string, readonly string[]>();
  readonly rightsStore = new SharedMode<RightsStore>();
}

/** Keeps the statements that restore an object's rights, for a process that goes on where this one stops. */
export interface RightsStore {
  save(object: string, statements: readonly string[]): Promise<void>;
  load(object: string): readonly string[] | undefined;
}

export function declareObject(sequelize: Sequelize, kind: unknown, name: unknown, options: unknown): void {
  if (kind === 'partitioning') throw invalidObject('Partitioning is stated by the model option partitionBy.');
  engineOf(sequelize)
    .part(ObjectState)
    .declared.push(declaration(kind, name, options));
}

export function declaredView(model: ModelClass): DeclaredObject {
  const { kind, options } = viewOf(model)!;
  const { name, schema } = tableOf(model);
  const indexes = kind === 'materializedView' ? definitionOf(model).indexes : undefined;
  return { kind, name, options: { ...options, schema, indexes }, model };
}

/** The views among these models, and all that was declared on this instance and on theirs. */
export function declaredObjects(
  sequelize: Sequelize,
  models = sequelize.modelManager.models as readonly ModelClass[],
): DeclaredObject[] {
  const instances = new Set<Sequelize>([sequelize, ...models.map((model) => model.sequelize!)]);
  return [
    ...[...instances].flatMap((each) => engineOf(each).part(ObjectState).declared),
    ...models.filter(viewOf).map(declaredView),
  ];
}

/** The object that a model reads in place of a table of its own: its view, a virtual table or a partition. */
export function objectOfModel(model: ModelClass): DeclaredObject | undefined {
  if (viewOf(model)) return declaredView(model);
  const { declared } = engineOf(model.sequelize!).part(ObjectState);
  if (declared.length === 0) return undefined;
  const table = tableOf(model);
  return declared.findLast(
    ({ kind, name, options }) =>
      ['virtualTable', 'partition', 'view', 'materializedView'].includes(kind) &&
      name === table.name &&
      (options.schema ?? model.sequelize!.options.schema ?? undefined) === table.schema,
  );
}

export function hasOwnTable(model: ModelClass): boolean {
  return objectOfModel(model) === undefined;
}
