import type { ModelDefinition } from '../definition';
import type { DeclaredFilter } from '../definition/filters';
import { refusal } from '../errors/refusal';
import { SequelizeMethod } from '../language/builders';
import { Op } from '../language/operators';
import { frameOf } from '../support/context-frames';
import { liftsFilter } from '../support/lifted-filters';
import { checkDepth } from '../support/limits';
import { isPlainObject, keysOf, listOf } from '../support/objects';
import { allOf, asFilter, conjunctsOf } from '../tree/build';
import type { Expression } from '../tree/expressions';
import type { Environment } from './environment';
import { resolveWhere } from './where';

// The model option `filters`. Their values become slots like any others, so a remembered plan holds none of them.

/** A filter with the values of the present context. */
export interface ActiveFilter {
  readonly name: string;
  readonly where: unknown;
}

/** The filters that a call has not lifted, or nothing if there are none. It throws if the context cannot fill them. */
export function activeFilters(
  sequelize: object,
  definition: ModelDefinition | undefined,
  options: { readonly filters?: unknown },
): ActiveFilter[] | undefined {
  const active = definition?.filters
    ?.filter(({ name }) => !liftsFilter(options.filters, name))
    .map((filter) => ({ name: filter.name, where: conditionOf(sequelize, definition, filter) }));
  return active?.length ? active : undefined;
}

/** What the rows of an environment's table must meet. Every statement that reads or changes a model's rows ANDs it. */
export function filterCondition(env: Environment): Expression | undefined {
  const { bindings, table } = env;
  if (!table.definition?.filters) return undefined;
  bindings.filteredModel = table.definition.name;
  const conditions = activeFilters(bindings.sequelize, table.definition, bindings.placeholders)?.flatMap(
    (filter) => {
      const conjuncts = conjunctsOf(resolveWhere(env, filter.where));
      if (conjuncts.length === 0) throw noCondition(table.definition!, filter.name);
      return conjuncts.map(asFilter);
    },
  );
  return conditions && allOf(conditions);
}

function conditionOf(
  sequelize: object,
  definition: ModelDefinition,
  { name, conditionFor }: DeclaredFilter,
): unknown {
  const frame = frameOf(sequelize);
  const subject = `The filter ${name} of ${definition.name}`;
  if (!frame) {
    throw refusal(
      'ROWAN_MISSING_CONTEXT',
      new Error(
        `${subject} needs a context, and this call has none. Make it inside sequelize.withContext(), or give it filters: { ${name}: false } to reach every row. If the model's option filters is your own, set corrections: { modelFilters: false }.`,
      ),
    );
  }
  const where = conditionFor(frame.values);
  const path = pathToUndefined(where, 0);
  if (path?.length) {
    const held = Object.keys(frame.values).filter((key) => frame.values[key] !== undefined);
    throw refusal(
      'ROWAN_MISSING_CONTEXT',
      new Error(
        `${subject} has an undefined value for ${path.join('.')}. The context has ${held.join(', ') || 'no values'}. Give sequelize.withContext() what the filter reads.`,
      ),
    );
  }
  if (!(where instanceof SequelizeMethod) && !(isPlainObject(where) && keysOf(where).length > 0))
    throw noCondition(definition, name);
  checkNames(definition, subject, where);
  return where;
}

function noCondition(definition: ModelDefinition, name: string): Error {
  return refusal(
    'ROWAN_MISSING_CONTEXT',
    new Error(
      `The filter ${name} of ${definition.name} gave no condition. It has to return one at once, such as ({ orgId }) => ({ orgId }). To reach every row, give the call filters: { ${name}: false }.`,
    ),
  );
}

function pathToUndefined(value: unknown, depth: number): string[] | undefined {
  if (value === undefined) return [];
  if (!Array.isArray(value) && !isPlainObject(value)) return undefined;
  checkDepth('where', depth);
  for (const key of keysOf(value)) {
    const rest = pathToUndefined(Reflect.get(value, key), depth + 1);
    if (rest) return [typeof key === 'symbol' ? `[Op.${key.description}]` : key, ...rest];
  }
  return undefined;
}

/** In a subquery, a column that the table lacks could be taken for one of the query around it. */
function checkNames(definition: ModelDefinition, subject: string, where: unknown): void {
  if (!isPlainObject(where)) return;
  for (const key of [Op.and, Op.or, Op.not])
    for (const part of listOf(where[key])) checkNames(definition, subject, part);
  const unknown = Object.keys(where).find((key) => definition.find(key.split('.')[0])?.virtual !== false);
  if (unknown === undefined) return;
  throw refusal(
    'ROWAN_INVALID_MODEL',
    new Error(
      `${subject} names "${unknown}", which is no stored attribute of it. Add the attribute, or define the model without this filter.`,
    ),
  );
}
