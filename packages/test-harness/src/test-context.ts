import { type Options, Sequelize } from '@rowan-orm/core';
import { type Capabilities, engineOf } from '@rowan-orm/core/dialect';
import type { Abilities } from './config';
import { within } from './deadline';
import { type Need, toCondition } from './needs';
import type { Database } from './servers';
import { mergeOptions, type Session } from './session';

/** What each test is given. */
export interface TestContext {
  /** A new instance, on an emptied database. */
  readonly sequelize: Sequelize;
  /** One more instance on the same database. The harness closes it. */
  open(options?: Options): Sequelize;
  /** The options that `open` would pass to the constructor. */
  connectionOptions(options?: Options): Options;
  /** The SQL of every statement logged by the test's instances, in order. */
  readonly statements: string[];
  /** The statements that `work` ran. */
  record(work: () => unknown): Promise<string[]>;
  readonly capabilities: Capabilities;
  supports(need: Need): boolean;
  readonly abilities: Abilities;
  /** The server. Absent for an embedded database. */
  readonly database: Database | undefined;
  /** Runs `cleanUp` after the test, however it ends, and before its instances close. */
  defer(cleanUp: () => unknown): void;
}

const LOG_PREFIX = /^Execut(?:ing|ed) \([^)]*\): /;
const DISPOSAL_TIMEOUT = 10_000;

export function createContext(
  session: Session,
  options: Options,
  onOpen: (sequelize: Sequelize) => void,
): [TestContext, dispose: () => Promise<void>] {
  const statements: string[] = [];
  const instances: Sequelize[] = [];
  const cleanUps: (() => unknown)[] = [];
  const logging = (message: string): void => void statements.push(message.replace(LOG_PREFIX, ''));

  const connectionOptions = (more?: Options): Options =>
    session.options(mergeOptions({ logging, ...options }, more));
  const open = (more?: Options): Sequelize => {
    const sequelize = new Sequelize(connectionOptions(more));
    instances.push(sequelize);
    onOpen(sequelize);
    return sequelize;
  };

  const context: TestContext = {
    sequelize: open(),
    open,
    connectionOptions,
    statements,
    async record(work) {
      const start = statements.length;
      await work();
      return statements.slice(start);
    },
    capabilities: engineOf(session.sequelize).capabilities,
    supports: (need) => toCondition(need).holds(session),
    abilities: session.abilities,
    database: session.database,
    defer: (cleanUp) => void cleanUps.unshift(cleanUp),
  };

  const dispose = async (): Promise<void> => {
    try {
      for (const cleanUp of cleanUps) await cleanUp();
    } finally {
      await Promise.all(instances.map((sequelize) => sequelize.close()));
    }
  };
  return [
    context,
    () => within(DISPOSAL_TIMEOUT, 'Closing the instances (is a transaction open?)', dispose()),
  ];
}
