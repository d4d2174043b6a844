// What a model says about its own table. Applications may already use these names for options of their own, so a
// value counts only if it has the documented shape, and only under the correction `tableDeclarations`.
import { correctionsOf } from '../corrections/lookup';
import { SequelizeMethod } from '../language/builders';
import { isPlainObject } from '../support/objects';
import type { Sequelize } from '../views/sequelize';
import type { Values } from './types';

export interface CheckDeclaration {
  readonly name?: string;
  readonly where: unknown;
  readonly notValid?: boolean;
}

export interface ExclusionDeclaration {
  readonly name?: string;
  readonly using?: string;
  readonly fields: readonly unknown[];
  readonly where?: unknown;
  readonly deferrable?: unknown;
}

/** The attributes or columns of each key, by the key's name. */
export type NamedKeys = Readonly<Record<string, string | readonly string[]>>;

export interface KeyNamesDeclaration {
  readonly primary?: string;
  readonly unique?: NamedKeys;
  readonly foreign?: NamedKeys;
}

export interface Declarations {
  readonly checks?: readonly CheckDeclaration[];
  readonly exclusions?: readonly ExclusionDeclaration[];
  readonly keyNames?: KeyNamesDeclaration;
  readonly primaryKeyOrder?: readonly string[];
}

function hasOnly(value: unknown, keys: readonly string[]): value is Values {
  return isPlainObject(value) && Object.keys(value).every((key) => keys.includes(key));
}

/** Says that a table has no constraint of a kind. */
const NONE = 'none';

/** An empty list has no shape to tell it from the application's own, and taking it would drop constraints. */
function isListOf(value: unknown, fits: (item: unknown) => boolean): boolean {
  return Array.isArray(value) && value.length > 0 && value.every(fits);
}

const SHAPES: Readonly<Record<keyof Declarations, (value: unknown) => boolean>> = {
  checks: (list) =>
    list === NONE ||
    isListOf(list, (each) => hasOnly(each, ['name', 'where', 'notValid']) && 'where' in each),
  exclusions: (list) =>
    list === NONE ||
    isListOf(
      list,
      (each) =>
        hasOnly(each, ['name', 'using', 'fields', 'where', 'deferrable']) && Array.isArray(each.fields),
    ),
  primaryKeyOrder: (list) => isListOf(list, (each) => typeof each === 'string'),
  keyNames: (names) =>
    hasOnly(names, ['primary', 'unique', 'foreign']) &&
    typeof (names.primary ?? '') === 'string' &&
    [names.unique, names.foreign].every((keys) => isPlainObject(keys ?? {})),
};

export const DECLARATIONS = Object.keys(SHAPES) as (keyof Declarations)[];

/** Whether the instance reads these options. Ask only where one is present, since asking can report it. */
export function readsDeclaration(sequelize: Sequelize, option: string): boolean {
  return correctionsOf(sequelize).decide('tableDeclarations', `The option ${option} is given.`);
}

export function declarationsOf(sequelize: Sequelize, options: Values): Declarations {
  const present = DECLARATIONS.filter(
    (name) => SHAPES[name](options[name]) && readsDeclaration(sequelize, name),
  );
  return Object.fromEntries(present.map((name) => [name, options[name] === NONE ? [] : options[name]]));
}

/** Whether the database computes an attribute's values. */
export function isGenerated(sequelize: Sequelize, attribute: Values): boolean {
  return attribute.generatedAs instanceof SequelizeMethod && readsDeclaration(sequelize, 'generatedAs');
}
