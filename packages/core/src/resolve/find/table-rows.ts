import type { ModelClass } from '../../definition';
import { refusal } from '../../errors/refusal';
import { contextOf } from '../../statement/call-context';
import type { Options } from '../../views/operation-options';
import type { Bindings } from '../environment';
import type { TableQuery } from './request';

/** A query whose rows stand in for a model's table. It resolves itself, since it holds finds in turn. */
export interface TableRows {
  resolve(bindings: Bindings): TableQuery;
}

/** Marks the model of a derived or a common table. */
export const ROWS = Symbol('rowan.rows');

export function rowsOf(model: ModelClass): TableRows | undefined {
  return (model as { [ROWS]?: TableRows })[ROWS];
}

/** The query that stands in for the table of a find's root, if one does. */
export function resolveRows(bindings: Bindings, model: ModelClass, options: Options): TableQuery | undefined {
  const rows = (contextOf(options).rows as TableRows | undefined) ?? rowsOf(model);
  if (!rows || !options.lock) return rows?.resolve(bindings);
  throw refusal(
    'ROWAN_CONFLICTING_OPTIONS',
    new Error(
      `This find of ${model.name} reads the rows of a query, which cannot be locked. Lock a find of the model whose where has their keys.`,
    ),
  );
}
