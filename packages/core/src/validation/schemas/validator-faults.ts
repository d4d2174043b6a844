// Runs a model's setters and validators on values that are not a whole row, without hooks and without a write.
import { definitionOf, type Instance, type ModelClass, type Values } from '../../definition';
import { ValidationError, type ValidationErrorItem } from '../../errors';
import { SequelizeMethod } from '../../language/builders';
import { isAbsent } from '../../support/values';
import { validateInstance } from '../validate';
import type { Field } from './fields';
import { fault, typeFault } from './shape-faults';

type Faults = ValidationErrorItem[];

export interface Candidate {
  readonly model: ModelClass;
  readonly fields: readonly Field[];
  /** Values of the right types. */
  readonly values: Values;
  /** The attributes whose values only the write will know. */
  readonly unknown: ReadonlySet<string>;
  readonly isNewRecord: boolean;
}

/** Gives a value to its setter, and checks what that makes of it against the column. */
function setterFault(
  row: Instance,
  { info, stored: column }: Field,
  value: unknown,
): ValidationErrorItem | undefined {
  try {
    row.set(info.name, value);
  } catch (error) {
    const message = error instanceof TypeError ? `${info.name} is not valid` : (error as Error).message;
    return Object.assign(fault(message, info.name, value, 'setter'), { original: error });
  }
  const stored = row.dataValues[info.name];
  if (info.virtual || isAbsent(stored) || stored instanceof SequelizeMethod) return undefined;
  return typeFault(info.name, column, stored);
}

function isCustom({ model }: Candidate, { path, validatorKey }: ValidationErrorItem): boolean {
  const { attributes, options } = definitionOf(model);
  const rules = attributes.get(path!)?.attribute.validate;
  return typeof (rules?.[validatorKey!] ?? options.validate?.[validatorKey!]) === 'function';
}

/**
 * Runs the validators that go by these names. A function that has read an unknown attribute cannot judge, so what it
 * says is left out. The write runs it again, on the whole row.
 */
function faultsUnder(
  candidate: Candidate,
  stored: Values,
  names: readonly string[],
): Faults | Promise<Faults> {
  const { model, unknown, isNewRecord } = candidate;
  const { attributeNames, options } = definitionOf(model);
  let readUnknown = false;
  const row = model.build({}, { raw: true, isNewRecord }) as Instance;
  row.dataValues = new Proxy(stored, {
    get(values, name: string) {
      readUnknown ||= unknown.has(name);
      return values[name];
    },
  });
  const faultsOf = (error: unknown): Faults => {
    if (!(error instanceof ValidationError)) throw error;
    return error.errors
      .filter((item) => !(readUnknown && isCustom(candidate, item)))
      .map((item) => Object.assign(item, { instance: null }));
  };
  const skip = [...attributeNames, ...Object.keys(options.validate ?? {})].filter(
    (name) => !names.includes(name),
  );
  try {
    return validateInstance(row, { hooks: false, skip })?.then(() => [], faultsOf) ?? [];
  } catch (error) {
    return faultsOf(error);
  }
}

/** It answers at once, with no promise, unless a validator is a function. */
export function validatorFaults(candidate: Candidate): Faults | Promise<Faults> {
  const { model, fields, values, unknown, isNewRecord } = candidate;
  const row = model.build({}, { isNewRecord }) as Instance;
  const given = fields.filter(({ info }) => Object.hasOwn(values, info.name));
  for (const { info, hasSetter } of given) if (!hasSetter) row.set(info.name, values[info.name]);
  const refused = given.flatMap(
    (field) => (field.hasSetter && setterFault(row, field, values[field.info.name])) || [],
  );

  const checked = fields
    .map(({ info }) => info)
    .filter(({ name }) => !unknown.has(name) && !refused.some(({ path }) => path === name));
  const custom = new Set([
    ...checked
      .filter(({ attribute }) =>
        Object.values(attribute.validate ?? {}).some((rule) => typeof rule === 'function'),
      )
      .map(({ name }) => name),
    ...Object.keys(definitionOf(model).options.validate ?? {}),
  ]);
  const builtIn = checked.map(({ name }) => name).filter((name) => !custom.has(name));
  const groups = [builtIn, ...[...custom].map((name) => [name])];
  const found = [refused, ...groups.map((names) => faultsUnder(candidate, row.dataValues, names))];
  if (found.every((faults) => Array.isArray(faults))) return found.flat();
  return Promise.all(found.map(async (faults) => faults)).then((lists) => lists.flat());
}
