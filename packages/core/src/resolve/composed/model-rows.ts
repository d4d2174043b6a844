import { definitionOf, type ModelClass } from '../../definition';
import { applyScope } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import type { Options } from '../../views/operation-options';
import type { Bindings } from '../environment';
import { listAttributes } from '../find/outputs';
import type { TableQuery } from '../find/request';
import type { TableRows } from '../find/table-rows';
import { DerivedRows, resolveApart } from './query-rows';
import { Subquery } from './subquery';
import { tableModel } from './table-model';

/** The rows of a query in place of a model's table. The query names attributes, and the table has their columns. */
export class ModelRows implements TableRows {
  private readonly table: ModelClass;

  constructor(
    private readonly model: ModelClass,
    query: Subquery,
  ) {
    this.table = tableModel('rowan_rows', new DerivedRows(query, 'instancesOf()'));
  }

  resolve(bindings: Bindings): TableQuery {
    const { model, table } = this;
    const definition = definitionOf(model);
    const given = definitionOf(table).attributes;
    const loaded = listAttributes(definition, applyScope<Options>(model, {}).attributes ?? {});
    const missing = definition.stored.filter(({ name }) => !given.has(name) && loaded.includes(name));
    if (missing.length > 0) {
      throw refusal(
        'ROWAN_INVALID_ATTRIBUTES',
        new TypeError(
          `instancesOf(${model.name}) needs a query that selects each of its attributes, but this one lacks ${missing.map(({ name }) => name).join(', ')}. Select those too, or read plain rows with derivedTable().`,
        ),
      );
    }
    const attributes = definition.stored
      .filter(({ name }) => given.has(name))
      .map(({ name, field }) => [name, field]);
    return { parts: [resolveApart(bindings, new Subquery(table, { attributes }))] };
  }
}
