// Each kind of write as a call of the query interface, which names columns where a model names attributes.

import { definitionOf, type Instance, type ModelClass, type Values } from '../../definition';
import { bothConditions } from '../../definition/scopes';
import { isChanged } from '../../instance/changes';
import { isPlainObject } from '../../support/objects';
import type { Options } from '../../views/operation-options';
import type { Conflict, Inserted, Insertion } from './insert';
import { callInterface, type WriteArguments, type WriteMethod } from './interface-calls';
import type { Aim, Shift, Written } from './table-writer';

export function byColumn(model: ModelClass, values: Values, names = Object.keys(values)): Values {
  const definition = definitionOf(model);
  const given = names.filter((name) => values[name] !== undefined);
  return Object.fromEntries(given.map((name) => [definition.find(name)?.field ?? name, values[name]]));
}

function byAttribute(model: ModelClass, values: Values = {}): Values {
  const { byField } = definitionOf(model);
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([field, value]) => [byField.get(field)?.name ?? field, value]));
}

/** The whole condition, so that it means the same to a method that knows no model. */
function conditionOf(model: ModelClass, { where, liveOnly }: Aim): unknown {
  const { attributes, managed } = definitionOf(model);
  // A column that is named like another attribute has to go by its own attribute's name.
  const keyFor = (key: string): string => {
    const field = attributes.get(key)?.field ?? key;
    return attributes.has(field) ? key : field;
  };
  const named = isPlainObject(where)
    ? Object.fromEntries(
        Reflect.ownKeys(where).map((key) => [typeof key === 'string' ? keyFor(key) : key, where[key]]),
      )
    : where;
  const deletedAt = liveOnly && managed.deletedAt && attributes.get(managed.deletedAt);
  if (!deletedAt || deletedAt.attribute.defaultValue !== undefined) return named;
  return bothConditions({ [keyFor(deletedAt.name)]: null }, named);
}

const noRows = (affectedRows: number): Written => ({ rows: [], affectedRows });

interface AimedWrite {
  readonly aim: Aim;
  readonly instance?: Instance;
  readonly values?: Values;
  readonly shift?: Shift;
}

/** An update, an increment or a delete. */
export function wrappedWrite(
  model: ModelClass,
  method: WriteMethod,
  { aim, instance, values = {}, shift }: AimedWrite,
  options: Options,
  send: (write: AimedWrite, options: Options) => Promise<Written>,
): Promise<Written> {
  const given = {
    values: byColumn(model, values),
    amounts: byColumn(model, shift?.amounts ?? {}),
    where: conditionOf(model, aim),
  };
  const write = (changed: WriteArguments, settled: Options): Promise<Written> =>
    send(
      {
        aim: { ...aim, where: changed.where },
        values: byAttribute(model, changed.values),
        shift: shift && { ...shift, amounts: byAttribute(model, changed.amounts) },
      },
      settled,
    );
  const answer = ({ rows, affectedRows }: Written): unknown => {
    if (shift) return [rows, affectedRows];
    if (method === 'update') return [instance, affectedRows];
    return rows.length > 0 ? rows : affectedRows;
  };
  return callInterface(
    model,
    { method, given, instance, write, answer, otherwise: noRows },
    { ...options, limit: aim.limit },
  );
}

/** What a stored row takes: from the new row where the two agree, and otherwise as a value. */
function changedConflict(conflict: Conflict, row: Values, updates: Values): Conflict {
  const take = Object.keys(updates).filter((name) => Object.is(updates[name], row[name]));
  return {
    ...conflict,
    take,
    values: Object.fromEntries(Object.entries(updates).filter(([name]) => !take.includes(name))),
  };
}

/** An insert or an upsert. */
export function wrappedInsert(
  model: ModelClass,
  method: WriteMethod,
  [rows, insertion]: readonly [readonly Values[], Insertion],
  options: Options,
  send: (rows: readonly Values[], insertion: Insertion, options: Options) => Promise<Inserted>,
): Promise<Inserted> {
  const { names, conflict, instance } = insertion;
  const upsert = method === 'upsert' && conflict;
  const given = {
    rows: rows.map((row) => byColumn(model, row, [...names])),
    ...(upsert && {
      values: { ...byColumn(model, rows[0], [...upsert.take]), ...byColumn(model, upsert.values ?? {}) },
      where: instance?.where(),
    }),
  };
  const write = (changed: WriteArguments, settled: Options): Promise<Inserted> => {
    const sent = (changed.rows ?? []).map((row) => byAttribute(model, row));
    const own = upsert ? changedConflict(upsert, sent[0], byAttribute(model, changed.values)) : conflict;
    return send(
      sent,
      { ...insertion, conflict: own, names: [...new Set([...names, ...sent.flatMap(Object.keys)])] },
      settled,
    );
  };
  const answer = ({ stored, affectedRows, created }: Inserted): unknown => {
    if (!instance) return stored.filter(Boolean);
    // The method's caller looks for the generated key in the instance.
    for (const [name, value] of Object.entries(stored[0] ?? {}))
      if (!isChanged(instance, name)) instance.dataValues[name] = value;
    return [instance, upsert ? (created ?? null) : affectedRows];
  };
  const otherwise = (affectedRows: number): Inserted => ({ stored: [], affectedRows });
  return callInterface(model, { method, given, instance, write, answer, otherwise }, options);
}
