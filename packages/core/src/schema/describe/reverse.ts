import { type DataType, DataTypes, normalizeDataType } from '../../data-types';
import { literal } from '../../language/builders';
import type { TableName } from '../../tree/statements';
import type { ColumnSchema, TableSchema } from '../contract';
import { enumTypeNameOf } from '../contract/stored-parts';
import { clipName } from '../contract/names';
import type { Workspace } from '../workspace';

/** A data type, and how to write it. */
export interface MatchedType {
  readonly type: DataType;
  /** JavaScript, such as `DataTypes.STRING(40)`. */
  readonly code: string;
}

type Factory = (...args: unknown[]) => DataType;

/** Where two types give the same column, the earlier is the likelier meaning. */
const PLAIN_TYPES =
  'BOOLEAN INTEGER BIGINT SMALLINT MEDIUMINT TINYINT STRING TEXT CITEXT UUID CHAR DECIMAL DOUBLE REAL FLOAT DATE DATEONLY TIME BLOB JSON JSONB HSTORE INET CIDR MACADDR TSVECTOR VECTOR GEOMETRY GEOGRAPHY'.split(
    ' ',
  );
const SIZED_TYPES =
  'STRING CHAR DECIMAL INTEGER BIGINT SMALLINT MEDIUMINT TINYINT DOUBLE REAL FLOAT DATE TIME VECTOR GEOMETRY GEOGRAPHY'.split(
    ' ',
  );
/** Where a geometry's kind is the column's whole type. */
const SHAPES = /^((MULTI)?(POINT|LINESTRING|POLYGON)|GEOM(ETRY)?COLLECTION)$/i;
const RANGE_ELEMENTS = ['INTEGER', 'BIGINT', 'DECIMAL', 'DATE', 'DATEONLY'];

/** For a type that Rowan does not write, the one whose values are like its values. */
const RESEMBLANCES: readonly (readonly [RegExp, string])[] = [
  [/\[\]/, ''],
  [/^(bool(ean)?|bit)$/i, 'BOOLEAN'],
  [/\b(big ?int|int8)\b/i, 'BIGINT'],
  [/^(unsigned )?(tiny|small|medium)?int(eger|2|4)?\b/i, 'INTEGER'],
  [/^(timestamp(tz)?|(small)?datetime(2|offset)?)\b/i, 'DATE'],
  [/^date\b/i, 'DATEONLY'],
  [/^time(tz)?\b/i, 'TIME'],
  [/\b((n|bp)?(var)?char(acter|2)?|(n|tiny|medium|long)?text|n?clob|xml)\b/i, 'TEXT'],
  [/^(numeric|decimal|(small)?money)\b/i, 'DECIMAL'],
  [/^(real|float[48]?|double)\b/i, 'DOUBLE'],
  [/^((tiny|medium|long)?blob|(var)?binary|bytea|image)\b/i, 'BLOB'],
];

function typeNamed(name: string, ...args: (string | number | MatchedType)[]): MatchedType {
  const factory = (DataTypes as unknown as Record<string, Factory>)[name];
  const values = args.map((arg) => (typeof arg === 'object' ? arg.type : arg));
  const written = args.map((arg) => (typeof arg === 'object' ? arg.code : JSON.stringify(arg)));
  return {
    type: normalizeDataType(factory(...values)) as DataType,
    code: `DataTypes.${name}${args.length > 0 ? `(${written.join(', ')})` : ''}`,
  };
}

function withModifier({ type, code }: MatchedType, modifier: string): MatchedType {
  return { type: (type as unknown as Record<string, DataType>)[modifier], code: `${code}.${modifier}` };
}

/** Every type that might give the column. Each is made only when tried, because some of them cannot be made. */
function candidates({ type }: ColumnSchema): (() => MatchedType)[] {
  const size = /\(([^)]*)\)/.exec(type)?.[1].split(',');
  const args = (size ?? []).map((part) =>
    /^\s*-?\d+\s*$/.test(part) ? Number(part) : part.trim().toUpperCase(),
  );
  const scalars = [
    ...PLAIN_TYPES.map((name) => () => typeNamed(name)),
    ...(size ? SIZED_TYPES.map((name) => () => typeNamed(name, ...args)) : []),
    ...['tiny', 'medium', 'long'].flatMap((length) =>
      ['TEXT', 'BLOB'].map((name) => () => typeNamed(name, length)),
    ),
    ...(SHAPES.test(type) ? [() => typeNamed('GEOMETRY', type)] : []),
    ...RANGE_ELEMENTS.map((name) => () => typeNamed('RANGE', typeNamed(name))),
  ];
  if (type.endsWith(']')) return scalars.map((element) => () => typeNamed('ARRAY', element()));
  const modifiers = ['UNSIGNED', 'ZEROFILL', 'BINARY'].filter((word) =>
    new RegExp(`\\b${word}\\b`, 'i').test(type),
  );
  return [...scalars, ...scalars.map((plain) => () => modifiers.reduce(withModifier, plain()))];
}

/** The data type that gives exactly this column's type, if there is one. */
export function dataTypeOf(
  { engine, introspector }: Workspace,
  column: ColumnSchema,
): MatchedType | undefined {
  if (column.enumValues?.length) {
    const labels = typeNamed('ENUM', ...column.enumValues);
    return column.type.endsWith(']') ? typeNamed('ARRAY', labels) : labels;
  }
  for (const make of candidates(column)) {
    try {
      const match = make();
      if (
        introspector.sameType(column, {
          name: column.name,
          nullable: true,
          type: engine.codecs.columnType(match.type),
        })
      )
        return match;
    } catch {
      // The type takes no such arguments, or the database lacks it.
    }
  }
  return undefined;
}

/** A data type whose values are like the column's, though it would declare the column otherwise. */
export function similarDataType({ type }: ColumnSchema): MatchedType | undefined {
  const name = RESEMBLANCES.find(([pattern]) => pattern.test(type))?.[1];
  return name ? typeNamed(name) : undefined;
}

/** The name that an ENUM has to give its type, where that is not the one which it would get unasked. */
export function namedEnumOf(
  { engine }: Workspace,
  table: TableName,
  column: ColumnSchema,
): TableName | undefined {
  const { capabilities, codecs } = engine;
  if (!capabilities.enumTypes || !column.enumValues?.length) return undefined;
  const type = codecs.columnType(DataTypes.ENUM(column.enumValues), { table, column: column.name });
  const [has, gets] = [column, { ...column, type }].map(enumTypeNameOf);
  const [name, unasked] = [has, gets].map((each) => clipName(each.name, capabilities.maxIdentifierLength));
  return column.namedEnum || name !== unasked ? has : undefined;
}

/** Whether the database would be given another type for this column of the table, unless a model spells it out. */
export function needsVerbatimType(
  { ddl, introspector }: Workspace,
  table: TableSchema,
  column: ColumnSchema,
): boolean {
  const [stored] = ddl.asStored({ ...table, columns: [{ ...column, verbatimType: false }] }).columns;
  return stored.declaredType !== undefined && !introspector.sameType(column, stored);
}

/** The column's type in the database's own words, where no data type says all of it. */
export function columnTypeOf(work: Workspace, table: TableName, column: ColumnSchema): string | undefined {
  const { codecs } = work.engine;
  const match = dataTypeOf(work, column);
  const hasOtherName = namedEnumOf(work, table, column);
  // A type such as `CHAR(36) BINARY` brings its own collation.
  const implied =
    match &&
    !work.introspector.sameType(
      { ...column, collation: undefined },
      { ...column, type: codecs.columnType(match.type) },
    );
  const hasMore = column.charset || (column.collation && !implied) || column.generated || column.extra;
  return !match || hasOtherName || hasMore ? work.ddl.writtenType(column) : undefined;
}

/** A `defaultValue` that gives the column's default: a plain value if that is exact, and otherwise a `literal`. */
export function defaultValueOf(work: Workspace, column: ColumnSchema): unknown {
  if (column.default === undefined) return undefined;
  const constant = work.introspector.constant(column.default);
  if (constant?.kind === 'null') return undefined;
  if (!constant) return literal(column.default);
  const match = dataTypeOf(work, column) ?? similarDataType(column);
  return plainValueOf(match?.type.key ?? '', constant) ?? literal(column.default);
}

/** The value that stands exactly for a constant in a column of the data type with this key, if there is one. */
function plainValueOf(key: string, { kind, text = '' }: { kind: string; text?: string }): unknown {
  if (key === 'BOOLEAN') return /^(true|false|1|0)$/.test(text) ? text === 'true' || text === '1' : undefined;
  if (/INT|FLOAT|REAL|DOUBLE|DECIMAL/.test(key)) {
    const number = Number(text);
    return text === String(number) && Number.isFinite(number) ? number : undefined;
  }
  // A date with a zero for a part is no value of the data type.
  if (key === 'DATEONLY' && /^0000|-00/.test(text)) return undefined;
  return /^(STRING|CHAR|TEXT|CITEXT|ENUM|UUID|DATEONLY)$/.test(key) && kind === 'string' ? text : undefined;
}
