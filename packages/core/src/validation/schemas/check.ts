import { definitionOf, type Instance, type ModelClass, type Values } from '../../definition';
import type { ValidationErrorItem } from '../../errors';
import { isPlainObject } from '../../support/objects';
import { type Field, fieldsFor, type Purpose } from './fields';
import { revived } from './shape';
import { fault, shapeFaults } from './shape-faults';
import { validatorFaults } from './validator-faults';

export interface Checked {
  readonly values: Values;
  readonly faults: readonly ValidationErrorItem[];
}

/** A model, and those of its attributes that a schema has. */
export interface Subject {
  readonly model: ModelClass;
  readonly purpose: Purpose;
  readonly fields: readonly Field[];
}

/** Gives the values that have the right shape, in the form that instances hold. */
function checkShapes({ model, fields }: Subject, given: Values): Checked {
  const faults = shapeFaults(model, fields, given);
  const passed = fields.filter(
    ({ info: { name } }) =>
      Object.hasOwn(given, name) && given[name] !== undefined && !faults.some(({ path }) => path === name),
  );
  const values = Object.fromEntries(
    passed.map(({ info, shape }) => [info.name, revived(shape, given[info.name])]),
  );
  return { values, faults };
}

/** A new row's keys and timestamps are as `create` would see them, so only what was left out of the schema is unknown. */
function unknownNames({ model, purpose, fields }: Subject, values: Values): string[] {
  const definition = definitionOf(model);
  if (purpose === 'update') return definition.attributeNames.filter((name) => !Object.hasOwn(values, name));
  const chosen = new Set(fields.map(({ info }) => info.name));
  return fieldsFor(definition, purpose).flatMap(({ info }) => (chosen.has(info.name) ? [] : info.name));
}

function checkWritten(subject: Subject, given: Values): Checked | Promise<Checked> {
  const { model, purpose, fields } = subject;
  const { values, faults: misshapen } = checkShapes(subject, given);
  const unknown = new Set([...unknownNames(subject, values), ...misshapen.map(({ path }) => path!)]);
  const invalid = validatorFaults({ model, fields, values, unknown, isNewRecord: purpose === 'create' });
  const checked = (faults: readonly ValidationErrorItem[]): Checked => ({
    values,
    faults: [...misshapen, ...faults],
  });
  return Array.isArray(invalid) ? checked(invalid) : invalid.then(checked);
}

/** The schema's attributes, out of all that an instance has. */
function valuesOfRow({ fields }: Subject, row: Instance): Values {
  const entries = fields.map(({ info: { name } }): [string, unknown] => [name, row.get(name)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function check(subject: Subject, given: unknown): Checked | Promise<Checked> {
  const { model, purpose } = subject;
  if (purpose === 'read' && isRowOf(model, given)) return checkShapes(subject, valuesOfRow(subject, given));
  if (!isPlainObject(given))
    return {
      values: {},
      faults: [fault(`The values of a ${model.name} must be an object`, null, given, 'type')],
    };
  return purpose === 'read' ? checkShapes(subject, given) : checkWritten(subject, given);
}

/** A scoped model is a subclass, so the rows of one are recognised by the model's name. */
function isRowOf(model: ModelClass, value: unknown): value is Instance {
  const own = (value as object | null | undefined)?.constructor as Partial<ModelClass> | undefined;
  return own?.sequelize === model.sequelize && own?.name === model.name;
}
