/** Where a Sequelize instance keeps its engine. A property, unlike a private field, is reached through proxies. */
export const ENGINE = Symbol('engine');
