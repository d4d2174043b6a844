import type { CompiledStatement } from '../compile/compiled-statement';
import type { DataType } from '../data-types';
import { isLinkingType, keyType } from '../data-types/key-types';
import type { AttributeInfo, Values } from '../definition';
import { type ValuesMaker, valuesMaker } from '../hydrate/values-maker';
import type { Engine } from '../loaded-dialect/engine';
import type { FindRequest } from '../resolve/find/request';
import type { Returned, WriteRequest } from '../resolve/write-request';
import { columnOf } from '../tree/build';
import { declaringAll, declaringInSelects } from '../tree/common-tables';
import { replaceNested } from '../tree/nested';
import type { Selection } from '../tree/statements';
import { remembered } from './cache/plan-cache';
import { planSelect, subqueryOf } from './select-plan';
import { soleCondition } from './uncorrelated';
import { planTarget } from './write-target';

export interface WritePlan {
  readonly statement: CompiledStatement;
  /** The returned rows, by attribute. */
  read(columns: readonly string[], rows: readonly unknown[][]): Values[];
}

export function writePlan(engine: Engine, request: WriteRequest): WritePlan {
  const { statement } = request;
  // A write of many rows seldom comes again in the same shape.
  return (statement.kind === 'insert' && statement.rows.length > 1) ||
    (statement.kind === 'update' && statement.from)
    ? planWrite(engine, request)
    : remembered(engine, request, planWrite);
}

/** A key that a write returns goes on to name its row. */
function readAs({ type, primaryKey }: AttributeInfo): DataType | undefined {
  return primaryKey || isLinkingType(type) ? keyType(type) : type;
}

function statementOf(
  { capabilities }: Engine,
  { statement, selected, nests }: WriteRequest,
): WriteRequest['statement'] {
  if (!nests) return statement;
  if (selected && statement.kind === 'insert')
    return { ...statement, query: declaringAll(planSelect(capabilities, selected.request as FindRequest)) };
  const chooses = statement.kind === 'update' || statement.kind === 'delete';
  const sole = chooses ? soleCondition(statement.where, statement.limit) : undefined;
  const lowered = replaceNested(statement, (node) =>
    node.as === 'target'
      ? planTarget(capabilities, node.request as FindRequest)
      : subqueryOf(capabilities, node, node === sole),
  );
  const startsWith = capabilities.commonTablesInWrites && statement.kind !== 'insert';
  return startsWith ? declaringAll(lowered) : declaringInSelects(lowered);
}

function planWrite(engine: Engine, request: WriteRequest): WritePlan {
  const { compiler, codecs } = engine;
  const { returned, definition } = request;
  const statement = statementOf(engine, request);
  if (!returned?.length || statement.kind === 'truncate')
    return { statement: compiler.compile(statement), read: () => [] };
  const returning = returned.map((entry): Selection => {
    if (typeof entry !== 'string') return { expression: columnOf(undefined, entry), decodeAs: readAs(entry) };
    return { expression: entry === '*' ? { kind: 'star' } : { kind: 'column', name: entry } };
  });
  const makerFor = (entries: Returned): ValuesMaker =>
    valuesMaker(
      entries.map((entry, position) =>
        typeof entry === 'string'
          ? { name: entry, position }
          : { name: entry.name, position, decode: codecs.decoder(readAs(entry)) },
      ),
    );
  const known = returned.includes('*') ? undefined : makerFor(returned);
  return {
    statement: compiler.compile({ ...statement, returning }),
    read: (columns, rows) =>
      rows.map(known ?? makerFor(columns.map((name) => definition?.byField.get(name) ?? name))),
  };
}
