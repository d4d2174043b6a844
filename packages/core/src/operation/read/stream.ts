import { type ModelClass, requireDefined, type Values } from '../../definition';
import type { DriverResult } from '../../dialect/driver';
import { engineOf } from '../../loaded-dialect/engine';
import { streamStatement } from '../../execute/stream';
import { runHooks } from '../../hooks/hooks';
import { nestRow } from '../../hydrate/raw-rows';
import type { ResultReader } from '../../hydrate/result-reader';
import type { Load } from '../../hydrate/layout';
import { rowCount } from '../../resolve/find/clauses';
import { optionsAfterHooks } from '../../statement/hand-on';
import { inPresentFrame } from '../../support/context-frames';
import { checkFindOptions, hasFindHooks, planOf, runFindHooks, scopedOptions, warnOfCutPage } from './find';
import { loadTheRest } from './load';
import type { Options } from '../../views/operation-options';
import { withoutEmptied } from './required-includes';

/** The rows of a find, read through a cursor as they are wanted. `afterFind` runs for each batch. */
export function stream(model: ModelClass, given: Options | undefined): AsyncGenerator<unknown, void> {
  return inPresentFrame(streamedRows(model, given));
}

async function* streamedRows(model: ModelClass, given: Options | undefined): AsyncGenerator<unknown, void> {
  requireDefined(model);
  checkFindOptions('stream', given);
  await engineOf(model.sequelize).ready();
  const scoped = scopedOptions(model, given ?? {});
  const hooked = hasFindHooks(model, scoped);
  const shown = hooked ? await runFindHooks(model, scoped) : scoped;
  const options = hooked ? optionsAfterHooks(shown, scoped) : scoped;
  const { find, plan } = planOf(model, options, { streamed: true });
  const bound = plan.statement.bind(find.bindings.values);
  if (plan.cutsPage) warnOfCutPage(model, bound.sql);
  const batches = streamStatement(model.sequelize, bound, options, undefined, model);

  const whole = wholeRoots(batches, plan.reader);
  for await (const batch of plan.cutsPage ? withinPage(whole, plan.reader, options) : whole) {
    const load: Load = { targets: find.targets, waiting: [] };
    const roots = plan.reader.instances(batch, load);
    if (load.waiting.length > 0) await loadTheRest(model, plan, find, load, options);
    const rows = finishRows(roots, load, options);
    if (hooked) await runHooks(model, 'afterFind', rows, shown);
    yield* rows;
  }
}

function finishRows(roots: unknown[], { emptied }: Load, { raw, nest }: Options): unknown[] {
  const rows = emptied ? withoutEmptied(roots, emptied, !!raw) : roots;
  return raw && nest ? rows.map((row) => nestRow(row as Values)) : rows;
}

/** Cuts each batch to the roots of the page, where SQL could not, and stops after the last of them. */
async function* withinPage(
  batches: AsyncIterable<DriverResult>,
  reader: ResultReader,
  { offset, limit }: Options,
): AsyncGenerator<DriverResult, void> {
  let start = rowCount('offset', offset) ?? 0;
  let end = start + (rowCount('limit', limit) ?? Infinity);
  for await (const batch of batches) {
    yield { ...batch, rows: reader.cut(batch, batch.rows, start, end) as DriverResult['rows'] };
    const passed = new Set(batch.rows.map(reader.rootOf(batch))).size;
    [start, end] = [start - passed, end - passed];
    if (end <= 0) return;
  }
}

/** Holds back the rows of each batch's last root, since the next batch may have more of them. */
async function* wholeRoots(
  batches: AsyncIterable<DriverResult>,
  reader: ResultReader,
): AsyncGenerator<DriverResult, void> {
  const { row, cutBy } = reader.layout;
  if (!row.repeated && !cutBy) return yield* batches;
  let held: DriverResult | undefined;
  for await (const batch of batches) {
    const rootOf = reader.rootOf(batch);
    const last = rootOf(batch.rows[batch.rows.length - 1]);
    const split = batch.rows.findLastIndex((row) => rootOf(row) !== last) + 1;
    if (held && split === 0 && rootOf(held.rows[0]) === last) {
      for (const row of batch.rows) held.rows.push(row);
      continue;
    }
    const finished = (held?.rows ?? []).concat(batch.rows.slice(0, split));
    held = { ...batch, rows: batch.rows.slice(split) };
    if (finished.length > 0) yield { ...batch, rows: finished };
  }
  if (held) yield held;
}
