import { type DataType, DataTypes, normalizeDataType } from '../data-types';
import { literal } from '../language/builders';
import type { ColumnSchema } from './contract';
import type { Workspace } from './workspace';

/** A data type, and how to write it. */
export interface MatchedType {
  readonly type: DataType;
  /** JavaScript, such as `DataTypes.STRING(40)`. */
  readonly code: string;
}

type Factory = (...args: unknown[]) => DataType;

/** Where two types give the same column, the earlier is the likelier meaning. */
const PLAIN_TYPES =
  'BOOLEAN INTEGER BIGINT SMALLINT MEDIUMINT TINYINT STRING TEXT CITEXT UUID CHAR DECIMAL DOUBLE REAL FLOAT DATE DATEONLY TIME BLOB JSON JSONB HSTORE INET CIDR MACADDR TSVECTOR GEOMETRY GEOGRAPHY'.split(
    ' ',
  );
const SIZED_TYPES =
  'STRING CHAR DECIMAL INTEGER BIGINT SMALLINT MEDIUMINT TINYINT DOUBLE REAL FLOAT DATE TIME GEOMETRY GEOGRAPHY'.split(
    ' ',
  );
const RANGE_ELEMENTS = ['INTEGER', 'BIGINT', 'DECIMAL', 'DATE', 'DATEONLY'];

/** For a type that Rowan does not write, the one whose values are like its values. */
const RESEMBLANCES: readonly (readonly [RegExp, string])[] = [
  [/\[\]|point|interval|range/i, ''],
  [/^(bool|bit$)/i, 'BOOLEAN'],
  [/big\s*int|int8/i, 'BIGINT'],
  [/int/i, 'INTEGER'],
  [/timestamp|datetime/i, 'DATE'],
  [/^date/i, 'DATEONLY'],
  [/^time/i, 'TIME'],
  [/char|text|clob|xml/i, 'TEXT'],
  [/numeric|decimal|money/i, 'DECIMAL'],
  [/real|floa|doub/i, 'DOUBLE'],
  [/blob|binary|bytea|image/i, 'BLOB'],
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
    /^\s*\d+\s*$/.test(part) ? Number(part) : part.trim().toUpperCase(),
  );
  const scalars = [
    ...PLAIN_TYPES.map((name) => () => typeNamed(name)),
    ...(size ? SIZED_TYPES.map((name) => () => typeNamed(name, ...args)) : []),
    ...['tiny', 'medium', 'long'].flatMap((length) =>
      ['TEXT', 'BLOB'].map((name) => () => typeNamed(name, length)),
    ),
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

/** A `defaultValue` that gives the column's default: a plain value if that is exact, and otherwise a `literal`. */
export function defaultValueOf(work: Workspace, column: ColumnSchema): unknown {
  if (column.default === undefined) return undefined;
  const constant = work.introspector.constant(column.default);
  if (constant?.kind === 'null') return undefined;
  const key = (dataTypeOf(work, column) ?? similarDataType(column))?.type.key ?? '';
  const text = constant?.text;
  if (key === 'BOOLEAN' && text !== undefined && /^(true|false|1|0)$/.test(text))
    return text === 'true' || text === '1';
  if (
    /INT|FLOAT|REAL|DOUBLE|DECIMAL/.test(key) &&
    text === String(Number(text)) &&
    Number.isFinite(Number(text))
  )
    return Number(text);
  if (/^(STRING|CHAR|TEXT|CITEXT|ENUM|UUID|DATEONLY)$/.test(key) && constant?.kind === 'string') return text;
  return literal(column.default);
}
