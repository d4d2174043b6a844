import { buildApp } from './app.ts';
import { sequelize } from './database.ts';
import { startWorker } from './queue.ts';

await sequelize.authenticate();

const app = buildApp();
const stopWorker = await startWorker((error) => app.log.error(error));
const address = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
console.log(`Listening on ${address}`);

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    await Promise.all([app.close(), stopWorker()]);
    await sequelize.close();
  });
}
