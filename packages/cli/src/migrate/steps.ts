import { createHash } from 'node:crypto';
import type { SchemaEngine, SchemaObject, TableName } from '@rowan-orm/core/schema';
import { shorten } from '../errors';
import { isObject } from '../project/config';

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
  /** A table that its SQL names differs from before. */
  | 'database';

const METHODS: Readonly<Record<Evidence, string>> = {
  atomic: 'bulkInsert bulkUpdate bulkDelete insert update delete upsert increment decrement',
  repeatable:
    'backfill validateConstraint createTable dropTable dropAllTables changeColumn addEnumLabel moveEnumLabel renameEnumLabel removeEnumLabel removeIndex createSchema dropSchema dropEnum createFunction dropFunction renameFunction createTrigger dropTrigger renameTrigger createObject dropObject changeObject',
  columns: 'addColumn removeColumn renameColumn renameTable',
  table: 'addIndex addConstraint removeConstraint renameConstraint',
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
  readonly sql?: string;
  /** Whether a stored object is the one that it makes. */
  readonly makes?: (object: SchemaObject) => boolean;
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

/** Routines of one name differ in their parameters, and triggers and policies in their tables. */
function madeBy([kind, name, definition]: readonly unknown[]): (object: SchemaObject) => boolean {
  const { schema, table, parameters } = isObject(definition) ? definition : ({} as Record<string, unknown>);
  const plain = (text: unknown): string =>
    (typeof text === 'string' ? text : '').replace(/\s+/g, '').toLowerCase();
  return (object) =>
    object.kind === kind &&
    object.name === name &&
    (schema === undefined || object.schema === schema) &&
    object.table?.name === namesIn(table)[0] &&
    plain(object.parameters) === plain(parameters);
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
    makes: method === 'createObject' ? madeBy(args) : undefined,
  };
}

/** Follows a script's own SQL for what lasts only as long as its connection. */
export class ScriptSession {
  /** Whether it has run a statement that is neither a read nor a step, such as a setting. */
  hasState = false;
  /** No other table can be written meanwhile, the journal's included. */
  holdsTableLocks = false;
  private readonly temporary = new Set<string>();

  /** Absent for a statement that has to run again in a new session. */
  stepOf(sql: string): Step | undefined {
    const text = sql.replace(/^(?:\s|--.*|\/\*[^]*?\*\/)*/, '');
    const start = (text.slice(0, 300).match(/[\p{L}\p{N}_]+/gu) ?? []).join(' ').toLowerCase();
    const [, kind, target] =
      /^\w+ (temp |temporary )?(?:(?:into|from|table|if|not|exists|ignore) )*(\S*)/.exec(start) ?? [];
    if (kind) this.temporary.add(target);
    if (/^(un)?lock tables?\b/.test(start)) this.holdsTableLocks = start.startsWith('lock');

    const writesRows = /^(insert|update|delete|replace|merge) /.test(start);
    const writesSchema = /^(create|alter|drop|rename|truncate) /.test(start);
    if ((writesRows || writesSchema) && !this.temporary.has(target))
      return {
        label: shorten(text, 200),
        key: digest(sql),
        evidence: writesRows ? 'atomic' : 'database',
        sql,
      };
    this.hasState ||= !/^(select|show|describe) /.test(start);
    return undefined;
  }
}

export type Observed = Pick<Step, 'evidence' | 'table' | 'sql'>;

/** What a step's evidence shows now. `skip` names the runner's own tables. */
export async function observe(
  engine: SchemaEngine,
  { evidence, table, sql }: Observed,
  skip: readonly string[],
): Promise<string> {
  if (evidence === 'database') {
    // A statement may drop an index without naming its table.
    const text = sql && !/^\W*(DROP|ALTER)\s+INDEX/i.test(sql) ? sql.toLowerCase() : undefined;
    return digest(
      await engine.readDatabase({ skip, only: (name) => text?.includes(name.toLowerCase()) ?? true }),
    );
  }
  if (evidence !== 'table' && evidence !== 'columns') return '';
  const found = await engine.readTable(table!);
  if (evidence === 'columns') return digest(found?.columns.map(({ name }) => name));
  // What a failed build leaves behind is no sign that the step took effect.
  return digest(found && { ...found, indexes: found.indexes.filter(({ invalid }) => !invalid) });
}
