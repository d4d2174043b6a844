import { inspect } from '../../support/node';
import type { ModelClass } from '../../definition';
import { readsDeclaration } from '../../definition/declarations';
import { fieldName, indexName } from '../../definition/index-names';
import type { IndexOptions } from '../../definition/types';
import type { IndexOption } from '../../dialect/capabilities';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import { conditionSql, expressionSql } from '../../raw/sql-text';
import { isPlainObject } from '../../support/objects';
import type { TableName } from '../../tree/statements';
import type { IndexKey, IndexSchema } from '../contract';
import { fitName } from '../contract/names';
import { honouredIndexOptions } from '../uncorrected/definitions';
import type { Workspace } from '../workspace';

/** What an index is described against. */
export interface IndexSite {
  readonly table: TableName;
  readonly model?: ModelClass;
  /** The column for a name that may be an attribute's. */
  readonly columnOf?: (name: string) => string;
  /** The names of the table's other indexes. */
  readonly taken?: readonly string[];
}

const WORD = /^\w+$/;
const OPERATOR_CLASS = /^[\w.]+(\s*\((?:[\w\s=,.]|'[\w.+-]*')*\))?$/;
const ORDER = /^(ASC|DESC)? ?(?:NULLS (FIRST|LAST))?$/;

/** An option that goes into DDL unquoted. */
function checked(option: string, value: unknown, pattern: RegExp, example: string): string | undefined {
  if (value === undefined || value === null || value === '' || value === false) return undefined;
  if (pattern.test(String(value))) return String(value);
  throw refusal(
    'ROWAN_INVALID_SCHEMA_DEFINITION',
    new Error(`An index's ${option} cannot be ${inspect(value)}. Give it like ${example}.`),
  );
}

/** An option that only tunes an index is left out where the database lacks it, as Sequelize leaves it out. */
function ifSupported<Value>({ engine }: Workspace, option: IndexOption, value: Value): Value | undefined {
  return engine.capabilities.indexOptions.includes(option) ? value : undefined;
}

function describeKey(work: Workspace, field: unknown, index: IndexOptions, site: IndexSite): IndexKey {
  if (field instanceof SequelizeMethod) {
    const expression = ifSupported(work, 'expression', expressionSql(work.sequelize, field));
    if (expression === undefined)
      throw new UnsupportedFeatureError('An index on an expression', work.engine.title);
    return { expression };
  }
  const name = fieldName(field);
  if (!name)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error(`The following index field has no name: ${inspect(field)}`),
    );
  const given = (typeof field === 'string' ? {} : field) as Record<string, string | undefined>;
  const sorting = checked('order', given.order?.toUpperCase(), ORDER, "'DESC' or 'ASC NULLS FIRST'");
  const [, order, nulls] = ORDER.exec(sorting ?? '')!;
  const operator = checked('operator', given.operator ?? index.operator, OPERATOR_CLASS, "'jsonb_path_ops'");
  return {
    column: site.columnOf?.(name) ?? name,
    order: ifSupported(work, 'order', order as IndexKey['order']),
    nulls: ifSupported(work, 'nulls', nulls as IndexKey['nulls']),
    collation: ifSupported(work, 'collate', given.collate),
    length: ifSupported(work, 'length', Number(checked('length', given.length, /^\d+$/, '10')) || undefined),
    operator: ifSupported(work, 'operator', operator),
  };
}

export function describeIndex(work: Workspace, written: IndexOptions, site: IndexSite): IndexSchema {
  const { capabilities } = work.engine;
  const index = honouredIndexOptions(work, written);
  const { fields } = index;
  if (!Array.isArray(fields) || fields.length === 0)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('Missing "fields" property for index definition. List its columns or expressions there.'),
    );

  const type = checked('type', index.type, /^[\w ]+$/, "'UNIQUE' or 'FULLTEXT'")?.toUpperCase();
  const unique = !!index.unique || type === 'UNIQUE';
  const where = predicateOf(work, index, site, unique);
  const include = (index.include as string[] | undefined)?.map((name) => site.columnOf?.(name) ?? name);
  const extra = [nullsOf(work, index), parametersOf(work, index)].filter(Boolean).join(' ');
  return {
    name: nameOf(work, index, site),
    keys: fields.map((field) => describeKey(work, field, index, site)),
    unique,
    type: type && capabilities.indexTypes.includes(type) ? type : undefined,
    using: ifSupported(work, 'using', checked('using', index.using, WORD, "'BTREE' or 'gin'")),
    parser: ifSupported(work, 'parser', checked('parser', index.parser, WORD, "'ngram'")),
    include: ifSupported(work, 'include', include?.length ? include : undefined),
    where: ifSupported(work, 'where', where),
    ...(extra && { extra }),
  };
}

/** Where NULLs are always distinct, only asking for the opposite is refused. */
function nullsOf({ engine }: Workspace, { nullsNotDistinct }: IndexOptions): string | undefined {
  if (typeof nullsNotDistinct !== 'boolean') return undefined;
  if (engine.capabilities.nullsNotDistinct) return nullsNotDistinct ? 'NULLS NOT DISTINCT' : 'NULLS DISTINCT';
  if (nullsNotDistinct) throw new UnsupportedFeatureError('The index option nullsNotDistinct', engine.title);
  return undefined;
}

function parametersOf({ sequelize, engine }: Workspace, index: IndexOptions): string | undefined {
  const entries = isPlainObject(index.with) ? Object.entries(index.with) : [];
  if (entries.length === 0 || !readsDeclaration(sequelize, 'with')) return undefined;
  if (!engine.capabilities.indexOptions.includes('with'))
    throw new UnsupportedFeatureError('The index option with', engine.title);
  const settings = entries.map(([name, value]) =>
    checked('with', `${name} = ${String(value)}`, /^\w+ = (?!undefined$|null$)[\w.]+$/, '{ m: 16 }'),
  );
  return `WITH (${settings.join(', ')})`;
}

function nameOf({ engine }: Workspace, index: IndexOptions, { table, taken = [] }: IndexSite): string {
  const name = index.name || indexName((index.prefix as string | undefined) ?? table, index.fields!);
  return fitName(name, engine.capabilities.maxIdentifierLength, [table.name, ...taken]);
}

/** A database without partial indexes may index every row instead, unless that would make more rows unique. */
function predicateOf(
  work: Workspace,
  index: IndexOptions,
  site: IndexSite,
  unique: boolean,
): string | undefined {
  const { capabilities, title } = work.engine;
  const where = index.where ? conditionSql(work.sequelize, index.where, site.model) : undefined;
  if (where && unique && !capabilities.indexOptions.includes('where'))
    throw new UnsupportedFeatureError(
      'A unique index with a where',
      title,
      'Index a generated column instead.',
    );
  return where || undefined;
}

export function buildsConcurrently(work: Workspace, options: { concurrently?: unknown }): boolean {
  return !!ifSupported(work, 'concurrently', options.concurrently);
}
