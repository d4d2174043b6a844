// Every public method either has a call in support/calls.js, or is listed here as one that cannot reach a tenant's rows.
const { dirname } = require('node:path');
const { BelongsTo, BelongsToMany, HasMany, HasOne, Model, Sequelize } = require('@rowan-orm/core');
const { chapter, expect, test, when } = require('@rowan-orm/test-harness');
const { CALLS } = require('./support/calls');
const { defineTracker } = require('./support/tracker');

/** Why each of the other methods needs no call. */
const EXEMPT = {
  'It sends no statement': {
    Model: `init getAttributes refreshAttributes removeAttribute mergeAttributes getTableName schema addScope addHook hook
      removeHook hasHook hasHooks runHooks validationFailed belongsTo hasOne hasMany belongsToMany getAssociations
      getAssociationForAlias hasAlias build bulkBuild`,
    instance: `where getDataValue setDataValue get set setAttributes changed previous validate isSoftDeleted equals
      equalsOneOf toJSON toString`,
    Sequelize: `getDialect getDatabaseName getQueryInterface define defineView defineDomain defineSequence defineObject
      model isDefined import escape random statistics log normalizeDataType normalizeAttribute addHook hook removeHook
      hasHook hasHooks runHooks validationFailed fn col cast literal and or json where asIs condition`,
  },
  'It works on the schema, the connection or the server, and on no row': {
    Model: 'sync drop dropSchema describe',
    Sequelize: `sync drop createSchema showAllSchemas dropSchema dropAllSchemas authenticate validate databaseVersion set
      close beginTestTransaction rollbackTestTransaction withLock listen notify`,
  },
  'It is the former name of a method that has a call': {
    Model: 'findById findByPrimary find all findAndCount findOrInitialize insertOrUpdate',
    instance: 'updateAttributes',
  },
  'Its answer has no twin to compare with, so filters.js tests it': {
    Model: 'explain',
    Sequelize: 'truncate withContext getContext',
  },
  'An accessor calls it': { Association: 'get set add remove create count has' },
};

/** The methods of an object and of its prototypes, without classes and those that add a hook. */
function methodsOf(object) {
  if (object === Object.prototype || object === Function.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(object))
    .filter(
      ([name, { value }]) => typeof value === 'function' && /^(?!before|after|constructor)[a-z]/.test(name),
    )
    .map(([name]) => name);
  return [...own, ...methodsOf(Object.getPrototypeOf(object))];
}

function publicMethods(sequelize) {
  const { notes, tags, project, brief } = defineTracker(sequelize);
  const kinds = [HasMany, HasOne, BelongsTo, BelongsToMany];
  const groups = {
    Model: methodsOf(Model),
    instance: methodsOf(Model.prototype),
    Sequelize: methodsOf(Sequelize.prototype),
    // What a kind has of its own, and is no accessor, is private.
    Association: [
      ...kinds.flatMap(({ prototype }) => methodsOf(Object.getPrototypeOf(prototype))),
      ...[notes, tags].flatMap((each) => Object.keys(each.accessors).filter((name) => name in each)),
    ],
    ...Object.fromEntries(
      [notes, tags, project, brief].map((each) => [each.associationType, Object.keys(each.accessors)]),
    ),
  };
  return Object.entries(groups).flatMap(([group, names]) => names.map((name) => `${group}.${name}`));
}

// A release's suite is also run against later versions of core, which have more methods.
const OWN_CORE = when('the core that this suite came with', () =>
  __dirname.startsWith(dirname(dirname(require.resolve('@rowan-orm/test-harness')))),
);

chapter('tenants, and the public methods', { needs: [OWN_CORE] }, () => {
  test('each has a drawn call, or a reason to need none', ({ sequelize }) => {
    const exempt = Object.values(EXEMPT).flatMap((groups) =>
      Object.entries(groups).flatMap(([group, names]) =>
        names.split(/\s+/).map((name) => `${group}.${name}`),
      ),
    );
    const listed = new Set([...exempt, ...CALLS.flatMap(({ covers }) => covers)]);
    const existing = new Set(publicMethods(sequelize));
    const uncovered = [...existing].filter((name) => !listed.has(name));
    expect(uncovered, 'methods to add to suite/tenants/support/calls.js, or to EXEMPT').to.deep.equal([]);
    expect(
      [...listed].filter((name) => !existing.has(name)),
      'methods that are gone',
    ).to.deep.equal([]);
  });
});
