import type { DialectContext, Driver } from '@rowan-orm/core/dialect';
import { connector } from './connect';
import { createCopier } from './copy';
import { describeError } from './errors';
import { formerRawAnswer, shapeRaw } from './raw';

/** PostgreSQL through `pg`, which is loaded with the first connection. */
export function createDriver(context: DialectContext): Driver {
  const { native, dialectOptions } = context.settings;
  // The native binding and pg's own pipeline mode allow no batches, and `query_timeout` would end a whole one.
  const pipelines = !native && !dialectOptions?.pipeline && !dialectOptions?.query_timeout;
  const copier = createCopier(context);
  return { connect: connector(context), describeError, shapeRaw, formerRawAnswer, pipelines, copier };
}
