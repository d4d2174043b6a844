import type { Sequelize } from '@rowan-orm/core';
import { type Capabilities, engineOf, normalizeDataType } from '@rowan-orm/core/dialect';
import type { Abilities } from './config';

/** What the database under test offers. */
export interface Offer {
  readonly sequelize: Sequelize;
  readonly abilities: Abilities;
  readonly missingTypes?: readonly string[];
}

type WrittenType = Parameters<typeof normalizeDataType>[0];

/** A capability's name (`'rowLocks'`, `'returning.insert'`), an operator, a data type, or a `Condition`. */
export type Need = string | symbol | Condition | WrittenType;

export class Condition {
  constructor(
    readonly description: string,
    readonly holds: (offer: Offer) => boolean,
  ) {}
}

/** Something that the target's `abilities` must supply. */
export function ability(name: string): Condition {
  return new Condition(`the ability ${name}`, ({ abilities }) => abilities[name] !== undefined);
}

/** The opposite of a need, for testing a refusal or a fallback. */
export function lacks(need: Need): Condition {
  const { description, holds } = toCondition(need);
  // The dialect does not refuse a type that only this server is missing.
  return new Condition(
    `a database without ${description}`,
    (offer) => !holds({ ...offer, missingTypes: [] }),
  );
}

/** Any other question about the capabilities. */
export function when(description: string, holds: (capabilities: Capabilities) => boolean): Condition {
  return new Condition(description, ({ sequelize }) => holds(engineOf(sequelize).capabilities));
}

function poolPolicy({ sequelize }: Offer): string {
  return engineOf(sequelize).driver.poolPolicy?.(sequelize.config) ?? 'pooled';
}

/** A database that is reached over the network. */
export const SERVER = new Condition('a server', (offer) => poolPolicy(offer) === 'pooled');

/** A database that can have more than one session, unlike one that lives in its connection. */
export const SEVERAL_CONNECTIONS = new Condition(
  'several connections',
  (offer) => poolPolicy(offer) !== 'single',
);

/** Transactions that stay open from one statement to the next. A test that calls for one need not state this. */
export const TRANSACTIONS = when(
  'interactive transactions',
  ({ interactiveTransactions }) => interactiveTransactions !== false,
);

/** The opposite. A test that states it is not skipped when it meets the refusal of a transaction. */
export const NO_TRANSACTIONS = lacks(TRANSACTIONS);

export function toCondition(need: Need): Condition {
  if (need instanceof Condition) return need;
  if (typeof need === 'string') return capability(need);
  if (typeof need === 'symbol') return operator(need.description ?? '');
  if (!need) throw new TypeError(`${String(need)} is not a capability, an operator or a data type.`);
  const type = normalizeDataType(need);
  const name = typeof type === 'string' ? type : type.key;
  return new Condition(`the type ${name}`, ({ sequelize, missingTypes = [] }) => {
    const element = typeof type === 'string' ? undefined : type.type?.key;
    const isMissing = missingTypes.some((key) => key === name || key === element);
    return !isMissing && engineOf(sequelize).codecs.supports(type);
  });
}

function operator(name: string): Condition {
  return new Condition(`the operator ${name}`, ({ sequelize }) => {
    const spellings: Record<string, unknown> = engineOf(sequelize).compiler.operators;
    return spellings[name] !== undefined;
  });
}

function capability(path: string): Condition {
  return new Condition(`the capability ${path}`, ({ sequelize }) => {
    const value = path
      .split('.')
      .reduce<unknown>(
        (part, key) => (part as Record<string, unknown>)?.[key],
        engineOf(sequelize).capabilities,
      );
    // A misspelt name would otherwise skip its test on every database, for ever.
    if (typeof value !== 'boolean') throw new TypeError(`"${path}" is not a yes-or-no capability.`);
    return value;
  });
}
