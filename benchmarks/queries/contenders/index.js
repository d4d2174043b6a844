const byHand = (driver) => require('./by-hand/jobs')(driver);
const sequelizeApi = (library, extra) => require('./sequelize-api')(require(library), extra);

const [CORE, COMPAT, DROP_IN] = ['core', 'compat', 'sequelize'].map((name) => `../../../packages/${name}`);
const PIPELINE = { pipeline: true };

/** By the names that `--only` takes. Each loads its library only in the process that runs it. */
const CONTENDERS = {
  pg: { title: 'By hand: pg', load: () => byHand(require('./by-hand/pg').pooled) },
  'pg-pipeline': { title: 'By hand: pg, pipeline', load: () => byHand(require('./by-hand/pg').pipelined) },
  'postgres-js': { title: 'By hand: postgres.js', load: () => byHand(require('./by-hand/postgres-js')) },
  mariadb: { title: 'By hand', load: () => byHand(require('./by-hand/mariadb')) },
  sqlite: { title: 'By hand', load: () => byHand(require('./by-hand/sqlite')) },
  core: { title: 'Rowan', load: () => sequelizeApi(CORE) },
  compat: { title: 'Rowan compat', load: () => sequelizeApi(COMPAT) },
  'drop-in': { title: 'Rowan drop-in', load: () => sequelizeApi(DROP_IN) },
  'core-pipeline': { title: 'Rowan, pipeline', load: () => sequelizeApi(CORE, PIPELINE) },
  'compat-pipeline': { title: 'Rowan compat, pipeline', load: () => sequelizeApi(COMPAT, PIPELINE) },
  'drop-in-pipeline': { title: 'Rowan drop-in, pipeline', load: () => sequelizeApi(DROP_IN, PIPELINE) },
  'drizzle-prepared': { title: 'Prepared Drizzle', load: () => require('./drizzle')(true) },
  drizzle: { title: 'Drizzle', load: () => require('./drizzle')(false) },
  kysely: { title: 'Kysely', load: () => require('./kysely') },
  prisma: {
    title: 'Prisma',
    load: () => require('./prisma'),
    generate: () => require('./generate-prisma').generatePrisma(),
  },
  'mikro-orm': { title: 'MikroORM', load: () => require('./mikro-orm'), needsNode: '22.17' },
  typeorm: { title: 'TypeORM', load: () => require('./typeorm') },
  sequelize: { title: 'Sequelize', load: () => sequelizeApi('sequelize') },
};

module.exports = { CONTENDERS };
