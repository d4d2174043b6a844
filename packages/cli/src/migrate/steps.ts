import { createHash } from 'node:crypto';
import type { SchemaEngine, TableName } from '@rowan-orm/core/schema';
import { shorten } from '../errors';
import { isObject } from '../project/config';
import { sqlIn } from './intercept';

/** How to tell whether a step took effect, if its runner died before hearing so. */
export type Evidence =
  /** It commits together with its entry in the journal. */
  | 'atomic'
  /** It does no harm to run it again. */
  | 'repeatable'
  /** The names of its table's columns differ from before. */
  | 'columns'
  /** Its table differs from before. */
  | 'table'
  /** Some table differs from before. */
  | 'database';

const METHODS: Readonly<Record<Evidence, string>> = {
  atomic: 'bulkInsert bulkUpdate bulkDelete insert update delete upsert increment decrement',
  repeatable:
    'createTable dropTable dropAllTables changeColumn removeIndex createSchema dropSchema dropEnum createFunction dropFunction renameFunction createTrigger dropTrigger renameTrigger',
  columns: 'addColumn removeColumn renameColumn renameTable',
  table: 'addIndex addConstraint removeConstraint',
  database: '',
};

/** The methods of the query interface that write. */
export const WRITING_METHODS = new Map(
  Object.entries(METHODS).flatMap(([evidence, names]) =>
    (names.match(/\w+/g) ?? []).map((name) => [name, evidence as Evidence]),
  ),
);

/** One call of a script that writes. */
export interface Step {
  readonly label: string;
  /** Tells it from the script's other steps. Values have no part in it, since they may differ from run to run. */
  readonly key: string;
  readonly evidence: Evidence;
  readonly table?: TableName;
}

export function digest(value: unknown): string {
  return createHash('sha256')
    .update(JSON.stringify(value ?? null))
    .digest('hex');
}

/** The names in an argument: itself, those of its list, or what its options call it and its fields. */
function namesIn(argument: unknown): string[] {
  if (typeof argument === 'string') return [argument];
  if (Array.isArray(argument)) return argument.filter((each) => typeof each === 'string');
  return isObject(argument) ? [argument.tableName, argument.fields].flatMap(namesIn) : [];
}

export function callStep(method: string, args: readonly unknown[]): Step {
  const [first] = args;
  const { tableName: name, schema } = (isObject(first) ? first : { tableName: first }) as Record<
    string,
    string
  >;
  const label = `${method} ${args.flatMap(namesIn).join(', ')}`;
  return {
    label: shorten(label, 200),
    key: digest(label),
    evidence: WRITING_METHODS.get(method)!,
    table: { name, schema },
  };
}

/** Absent for a statement that reads or sets up its session, which has to run again. */
export function queryStep(given: unknown): Step | undefined {
  const sql = sqlIn(given);
  const verb = /^(?:\s|--.*|\/\*[^]*?\*\/)*(\w+)/.exec(sql)?.[1] ?? '';
  const writesRows = /^(INSERT|UPDATE|DELETE|REPLACE|MERGE)$/i.test(verb);
  const writesSchema = /^(CREATE|ALTER|DROP|RENAME|TRUNCATE)$/i.test(verb) && !/^\W*\w+\s+TEMP/i.test(sql);
  if (!writesRows && !writesSchema) return undefined;
  return { label: shorten(sql, 200), key: digest(sql), evidence: writesRows ? 'atomic' : 'database' };
}

/** What a step's evidence shows now. `skip` names the runner's own tables. */
export async function observe(
  engine: SchemaEngine,
  { evidence, table }: Pick<Step, 'evidence' | 'table'>,
  skip: readonly string[],
): Promise<string> {
  if (evidence === 'database') return digest(await engine.readDatabase({ skip }));
  if (evidence !== 'table' && evidence !== 'columns') return '';
  const found = await engine.readTable(table!);
  return digest(evidence === 'table' ? found : found?.columns.map(({ name }) => name));
}
