import { isDeepStrictEqual } from 'node:util';
import { DataTypes, Op, Sequelize } from '@rowan-orm/core';
import { engineOf } from '@rowan-orm/core/dialect';
import type { Target } from './config';
import { NoDatabaseError } from './harness-error';
import { type Need, type Offer, toCondition } from './needs';
import { openSession, type Session } from './session';

type Answers = Record<string, boolean | string>;

/** What a database offers, by heading and then by name. */
type Features = Record<'Capabilities' | 'Data types' | 'Operators', Answers>;

const TYPES =
  `STRING CHAR TEXT CITEXT TINYINT SMALLINT MEDIUMINT INTEGER BIGINT FLOAT REAL DOUBLE DECIMAL BOOLEAN
  DATE DATEONLY TIME UUID BLOB JSON JSONB HSTORE GEOMETRY GEOGRAPHY CIDR INET MACADDR TSVECTOR`.split(/\s+/);

/** The operators that some databases lack. */
const OPERATORS =
  `iLike notILike regexp notRegexp iRegexp notIRegexp overlap contains contained adjacent strictLeft
  strictRight noExtendLeft noExtendRight match anyKeyExists allKeysExist`.split(/\s+/);

function featuresOf(offer: Offer): Features {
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

/** Markdown tables of what each target offers. A second way to reach the same database gets no column. */
export async function featureTables(targets: readonly Target[]): Promise<string> {
  const columns: Column[] = [];
  for (const target of targets) {
    if (target.server && targets.find(({ server }) => server === target.server) !== target) continue;
    const column = await columnFor(target);
    const repeats = ({ title, features }: Column): boolean =>
      title === column.title && isDeepStrictEqual(features, column.features);
    if (!columns.some(repeats)) columns.push(column);
  }

  const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const cell = (answer: boolean | string = false): string => (answer === true ? 'yes' : answer || '-');
  const tables = (Object.keys(columns[0].features) as (keyof Features)[]).map((heading) => {
    const answers = columns.map(({ features }) => features[heading]);
    const names = new Set(answers.flatMap(Object.keys));
    return [
      `## ${heading}\n`,
      row(['', ...columns.map(({ title, version }) => `${title} ${version}`.trim())]),
      row(['---', ...columns.map(() => '---')]),
      ...[...names].map((name) => row([`\`${name}\``, ...answers.map((each) => cell(each[name]))])),
    ].join('\n');
  });
  return `${tables.join('\n\n')}\n`;
}

interface Column {
  readonly title: string;
  readonly version: string;
  readonly features: Features;
}

async function columnFor(target: Target): Promise<Column> {
  const describe = (offer: Offer, version = ''): Column => ({
    title: engineOf(offer.sequelize).title,
    version: /\d+\.\d+/.exec(version)?.[0] ?? version,
    features: featuresOf(offer),
  });
  let session: Session | undefined;
  try {
    session = await openSession(target, {});
    return describe(session, session.serverVersion);
  } catch (error) {
    if (!(error instanceof NoDatabaseError)) throw error;
    return describe({
      sequelize: new Sequelize({ dialect: target.dialect, ...target.options }),
      abilities: {},
    });
  } finally {
    await session?.end();
  }
}
