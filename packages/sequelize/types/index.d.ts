// There is no default export, so that a default import is the whole module, as it is in Sequelize's types.
export * from '@rowan-orm/compat';
