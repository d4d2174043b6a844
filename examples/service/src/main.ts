import { Sequelize } from '@rowan-orm/core';
import config from '../config/config.ts';
import { buildApp } from './app.ts';
import { defineModels } from './models.ts';

const sequelize = new Sequelize(config.url, { logging: false, implicitTransactions: true });
await sequelize.authenticate();

const app = buildApp(defineModels(sequelize));
const address = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
console.log(`Listening on ${address}`);

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    await app.close();
    await sequelize.close();
  });
}
