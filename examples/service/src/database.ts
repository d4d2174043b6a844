import { Sequelize } from '@rowan-orm/core';
import config from '../config/config.ts';

declare module '@rowan-orm/core' {
  interface TypeSettings {
    context: { orgId: number };
    strictNames: true;
  }
}

// Queries inside a transaction's callback join it, and so does a transaction that is begun there.
export const sequelize = new Sequelize(config.url, {
  logging: false,
  implicitTransactions: true,
  nestMode: 'reuse',
});

/** SQLite has neither notifications nor row locks. */
export const onPostgres = sequelize.getDialect() === 'postgres';
