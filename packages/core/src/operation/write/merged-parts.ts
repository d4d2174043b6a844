// A row that meets a stored one changes only those parts of a JSON document that its dotted keys give.

import type { Values } from '../../definition';
import { givenParts, JsonParts } from '../../instance/json-parts';
import { equalDeep } from '../../support/values';
import { allOrNothing, inSteps } from '../atomic';
import type { Options } from '../../views/operation-options';
import { type Conflict, insert, type Inserted, type Insertion } from './insert';
import type { TableWriter } from './table-writer';

type Parts = Readonly<Record<string, JsonParts['parts']>>;

/** Rows that follow each other and change the same parts alike, and so can share a statement. */
interface Run {
  readonly parts: Parts;
  readonly rows: Values[];
}

/** Inserts rows whose conflicts may each need a clause of their own. */
export async function insertMerging(
  writer: TableWriter,
  rows: readonly Values[],
  insertion: Insertion,
  options: Options,
): Promise<Pick<Inserted, 'stored' | 'affectedRows'>> {
  const { conflict } = insertion;
  const documents = conflict?.take.filter((name) => rows.some((row) => givenParts(row[name])));
  if (!conflict || !documents?.length || !updatesParts(writer))
    return await insert(writer, rows, insertion, options);
  const steps = runsOf(rows, documents).map(
    (run) => (settled: Options) =>
      insert(writer, run.rows, { ...insertion, conflict: withParts(writer, conflict, run.parts) }, settled),
  );
  const results = await inSteps(writer, options, steps, allOrNothing);
  return {
    stored: results.flatMap(({ stored }) => stored),
    affectedRows: results.reduce((sum, { affectedRows }) => sum + affectedRows, 0),
  };
}

/** Whether dotted keys change parts of a stored document, and do not replace it. Ask only of a call that has some. */
export function updatesParts({ engine }: TableWriter): boolean {
  return engine.corrections.decide('jsonPartUpdates', 'A dotted key stands for the whole document.');
}

function runsOf(rows: readonly Values[], documents: readonly string[]): Run[] {
  const runs: Run[] = [];
  for (const row of rows) {
    const parts = Object.fromEntries(
      documents.flatMap((name) => {
        const given = givenParts(row[name]);
        return given ? [[name, given]] : [];
      }),
    );
    const last = runs.at(-1);
    if (last && equalDeep(last.parts, parts)) last.rows.push(row);
    else runs.push({ parts, rows: [row] });
  }
  return runs;
}

function withParts({ table, engine }: TableWriter, conflict: Conflict, parts: Parts): Conflict {
  // A bare column may as well mean the proposed row's. A schema that is only a prefix hides the table's name.
  const owner = table.schema && !engine.capabilities.schemas ? undefined : table.name;
  return {
    ...conflict,
    take: conflict.take.filter((name) => !Object.hasOwn(parts, name)),
    values: {
      ...conflict.values,
      ...Object.fromEntries(Object.keys(parts).map((name) => [name, new JsonParts(parts[name], owner)])),
    },
  };
}
