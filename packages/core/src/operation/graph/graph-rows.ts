// The values of `saveGraph`, checked and sorted into attributes and associated rows before any statement is sent.

import { type Instance, isInstance, type ModelClass, type Values } from '../../definition';
import { isPlainObject, put } from '../../support/objects';
import { invalidRows, isValueName } from '../keys/given-keys';
import type { Branch, Level } from './branches';

/** One object of the graph, and what has become of it so far. */
export class GraphRow {
  /** Its attributes as they were given, whether or not they may be written. */
  readonly values: Values = {};
  /** The rows of each association that it gives. */
  readonly nested = new Map<Branch, GraphRow[]>();
  /** For a many-to-many row: the values of its row in the join table. */
  joinValues: Values = {};

  /** What its place in the graph decides: the key of its owner, and the association's scope. */
  ties: Values = {};
  /** The foreign keys that its `belongsTo` rows decide. */
  readonly references: Values = {};
  /** Present once its stored row has been found. */
  stored: Instance | undefined;
  /** The version that the stored row had then. */
  storedVersion: unknown;
  /** The stored row's instance or the new one, once its values are set. */
  instance!: Instance;
  /** For a many-to-many row: its row in the join table. */
  link: Instance | undefined;
  /** The earlier mention of the same shared row, which is saved for both. */
  sameAs: GraphRow | undefined;
  /** The row, itself or one above it, that may be linked but not changed. */
  frozenBy: GraphRow | undefined;
  /** Whether a row or a link that it owns has changed. */
  changedBelow = false;

  constructor(
    readonly level: Level,
    /** Where it stands, such as `project.tasks[2]`. */
    readonly path: string,
    public owner: GraphRow | undefined,
  ) {}
}

function objectAt(path: string, given: unknown): Values {
  if (isInstance(given)) return given.get({ plain: true }) as Values;
  // The classes in which frameworks hand over a request's body count too.
  if (isPlainObject(given) || Object.prototype.toString.call(given) === '[object Object]')
    return given as Values;
  throw invalidRows(
    `saveGraph takes an object of values for ${path}. To name a stored row, give an object that has its key.`,
  );
}

/** Passing over a misspelt or a forgotten name would lose what it holds. */
function unknownKey(model: ModelClass, path: string, key: string): Error {
  const remedy = Object.hasOwn(model.associations, key)
    ? 'an association that is not in the option include. Include it, or leave it out of the values'
    : `neither an attribute nor an association of ${model.name}. Leave it out of the values`;
  return invalidRows(`${path} has ${JSON.stringify(key.slice(0, 80))}, which is ${remedy}.`);
}

export function graphRow(
  level: Level,
  given: unknown,
  path: string,
  owner?: GraphRow,
  joinModel?: ModelClass,
): GraphRow {
  const row = new GraphRow(level, path, owner);
  for (const [key, value] of Object.entries(objectAt(path, given))) {
    if (value === undefined) continue;
    const branch = level.branches.find(({ association }) => association.as === key);
    if (branch) row.nested.set(branch, nestedRows(branch, value, `${path}.${key}`, row));
    else if (isValueName(level.model, key)) put(row.values, key, value);
    else if (key === joinModel?.name) row.joinValues = joinValues(joinModel, value ?? {}, `${path}.${key}`);
    else throw unknownKey(level.model, path, key);
  }
  return row;
}

function nestedRows(branch: Branch, given: unknown, path: string, owner: GraphRow): GraphRow[] {
  const { isMultiAssociation, through } = branch.association;
  if (!isMultiAssociation) return given === null ? [] : [graphRow(branch, given, path, owner)];
  if (!Array.isArray(given))
    throw invalidRows(
      `saveGraph takes a list for ${path}. Give [] to empty it, or leave it out to keep it as it is.`,
    );
  return Array.from(given, (item, at) => graphRow(branch, item, `${path}[${at}]`, owner, through?.model));
}

function joinValues(model: ModelClass, given: unknown, path: string): Values {
  const entries = Object.entries(objectAt(path, given)).filter(([, value]) => value !== undefined);
  const unknown = entries.find(([key]) => !isValueName(model, key));
  if (unknown) throw unknownKey(model, path, unknown[0]);
  return Object.fromEntries(entries);
}

/** A row and all that are nested in it. */
export function withDescendants(root: GraphRow): GraphRow[] {
  const rows = [root];
  for (const { nested } of rows) for (const list of nested.values()) for (const row of list) rows.push(row);
  return rows;
}

/** Those of some rows that give an association, and the rows that they give for it. */
export function rowsUnder(
  rows: readonly GraphRow[],
  branch: Branch,
): { owners: GraphRow[]; given: GraphRow[] } {
  const owners = rows.filter(({ nested }) => nested.has(branch));
  return { owners, given: owners.flatMap(({ nested }) => nested.get(branch)!) };
}
