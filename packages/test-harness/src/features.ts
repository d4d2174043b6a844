import { DataTypes, Op } from '@rowan-orm/core';
import { engineOf } from '@rowan-orm/core/dialect';
import { type Need, type Offer, toCondition } from './needs';

type Answers = Record<string, boolean | string>;

/** What a database offers, by heading and then by name. */
export type Features = Record<'Capabilities' | 'Data types' | 'Operators', Answers>;

const TYPES = `STRING CHAR TEXT CITEXT TINYINT SMALLINT MEDIUMINT INTEGER BIGINT FLOAT REAL DOUBLE DECIMAL BOOLEAN
  DATE DATEONLY TIME UUID BLOB JSON JSONB HSTORE GEOMETRY GEOGRAPHY CIDR INET MACADDR TSVECTOR`.split(/\s+/);

/** The operators that some databases lack. */
const OPERATORS = `iLike notILike regexp notRegexp iRegexp notIRegexp overlap contains contained adjacent strictLeft
  strictRight noExtendLeft noExtendRight match anyKeyExists allKeysExist`.split(/\s+/);

export function featuresOf(offer: Offer): Features {
  const answer = (needs: Record<string, Need>): Answers =>
    Object.fromEntries(Object.entries(needs).map(([name, need]) => [name, toCondition(need).holds(offer)]));
  return {
    Capabilities: Object.fromEntries(flatten(engineOf(offer.sequelize).capabilities)),
    'Data types': answer({
      ...pick(DataTypes, TYPES),
      ENUM: DataTypes.ENUM('a'),
      ARRAY: DataTypes.ARRAY(DataTypes.INTEGER),
      RANGE: DataTypes.RANGE(DataTypes.INTEGER),
    }),
    Operators: answer(pick(Op, OPERATORS)),
  };
}

function pick(source: object, names: readonly string[]): Record<string, Need> {
  return Object.fromEntries(names.map((name) => [name, (source as Record<string, Need>)[name]]));
}

function flatten(values: object, prefix = ''): [string, boolean | string][] {
  return Object.entries(values).flatMap(([key, value]): [string, boolean | string][] => {
    if (Array.isArray(value)) return [[prefix + key, value.join(', ')]];
    if (value && typeof value === 'object') return flatten(value, `${prefix}${key}.`);
    if (value === Infinity) return [[prefix + key, 'no limit']];
    return [[prefix + key, typeof value === 'boolean' ? value : String(value)]];
  });
}

/** Markdown tables, with a column for each database. */
export function featureTables(columns: Readonly<Record<string, Features>>): string {
  const databases = Object.values(columns);
  const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const cell = (answer: boolean | string = false): string => (answer === true ? 'yes' : answer || '-');
  const tables = (Object.keys(databases[0]) as (keyof Features)[]).map((heading) => {
    const names = new Set(databases.flatMap((features) => Object.keys(features[heading])));
    return [
      `## ${heading}\n`,
      row(['', ...Object.keys(columns)]),
      row(['---', ...databases.map(() => '---')]),
      ...[...names].map((name) => row([`\`${name}\``, ...databases.map((each) => cell(each[heading][name]))])),
    ].join('\n');
  });
  return `${tables.join('\n\n')}\n`;
}
