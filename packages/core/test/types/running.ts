import { trace } from '@opentelemetry/api';
import { Sequelize, type Subscription, type Transaction } from '@rowan-orm/core';
import { typeOf } from './expect.js';

const sequelize = new Sequelize('sqlite::memory:', { nestMode: 'reuse', tracer: trace.getTracer('rowan') });
// @ts-expect-error There are three modes.
new Sequelize('sqlite::memory:', { nestMode: 'join' });

export async function calls(): Promise<void> {
  typeOf(await sequelize.transaction({ nestMode: 'savepoint' }, () => 1)).is<number>();
  typeOf(await sequelize.transaction({ nestMode: 'separate' })).is<Transaction>();
  typeOf(await sequelize.beginTestTransaction({ patience: 50 })).is<void>();

  typeOf(await sequelize.withLock('report', async () => 'done')).is<string>();
  typeOf(await sequelize.withLock('report', { timeout: 0 }, () => 1)).is<number>();
  // @ts-expect-error A lock needs work to do.
  await sequelize.withLock('report', { timeout: 0 });

  typeOf(await sequelize.listen('news', (payload) => typeOf(payload).is<string>())).is<Subscription>();
  // @ts-expect-error A payload is text.
  await sequelize.notify('news', { id: 1 });
}
