const { dataLossOf, invertChanges, SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { when } = require('@rowan-orm/test-harness');

const has = (kind) => when(`objects of the kind ${kind}`, ({ objectKinds }) => objectKinds.includes(kind));
const hasNo = (kind) =>
  when(`no objects of the kind ${kind}`, ({ objectKinds }) => !objectKinds.includes(kind));

async function stored(engine) {
  return { tables: await engine.readDatabase(), objects: await engine.readObjects() };
}

/** The changes that would bring the database into line with all that an instance defines. */
async function plan(sequelize, options) {
  const engine = await SchemaEngine.open(sequelize, options);
  const wanted = { tables: await engine.describeModels(), objects: await engine.describeObjects() };
  const changes = await engine.diffDatabase(await stored(engine), wanted);
  return {
    steps: changes.map(summarizeChange),
    losses: changes.flatMap((change) => dataLossOf(change) ?? []),
    up: () => engine.apply(changes),
    down: () => engine.apply(invertChanges(changes)),
  };
}

const drift = async (sequelize, options) => (await plan(sequelize, options)).steps;

/** The database's objects as `kind name`, without the sequences behind counters. */
async function objectsIn(sequelize) {
  const objects = await (await SchemaEngine.open(sequelize)).readObjects();
  return objects
    .filter(({ kind, implicit }) => kind !== 'extension' && !implicit)
    .map(({ kind, name }) => `${kind} ${name}`)
    .sort();
}

const valueOf = async (sequelize, sql, options) =>
  Object.values(await sequelize.query(sql, { ...options, plain: true, type: 'SELECT' }))[0];

module.exports = { drift, has, hasNo, objectsIn, plan, stored, valueOf };
