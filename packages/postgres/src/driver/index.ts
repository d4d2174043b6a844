import type { DialectContext, Driver } from '@rowan-orm/core/dialect';
import { connector } from './connect';
import { describeError } from './errors';
import { formerRawAnswer, shapeRaw } from './raw';

/** PostgreSQL through `pg`, which is loaded with the first connection. */
export function createDriver(context: DialectContext): Driver {
  return { connect: connector(context), describeError, shapeRaw, formerRawAnswer, pipelines: true };
}
