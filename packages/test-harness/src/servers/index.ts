export { HarnessError, NoDatabaseError } from '../harness-error';
export { type Certificates, makeCertificates } from './certificates';
export { onExit, temporaryFolder, type TemporaryFolder } from './clean-up';
export type { Address, Database, LocalOptions, LocalServer, ServerKind } from './database';
export {
  findDatabase,
  findDatabaseOrSkip,
  type FindOptions,
  startServer,
  urlVariable,
} from './find-database';
export { SERVERS, type ServerName } from './kinds';
export { type ServerProgram, startLocalServer } from './local-server';
export { findProgram, type Program, RunningProgram, runProgram, unprivilegedUser } from './programs';
export { skipWithout } from './skip-without';
export { freePort } from './ports';
export { standbyOf } from './postgres';
export { type FaultyProxy, startProxy } from './proxy';
