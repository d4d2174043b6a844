/** Hooks of a model. Added to a Sequelize instance, they run for each of its models. */
export const MODEL_HOOKS = [
  'beforeValidate',
  'afterValidate',
  'validationFailed',
  'beforeCreate',
  'afterCreate',
  'beforeDestroy',
  'afterDestroy',
  'beforeRestore',
  'afterRestore',
  'beforeUpdate',
  'afterUpdate',
  'beforeSave',
  'afterSave',
  'beforeUpsert',
  'afterUpsert',
  'beforeBulkCreate',
  'afterBulkCreate',
  'beforeBulkDestroy',
  'afterBulkDestroy',
  'beforeBulkRestore',
  'afterBulkRestore',
  'beforeBulkUpdate',
  'afterBulkUpdate',
  'beforeFind',
  'beforeFindAfterExpandIncludeAll',
  'beforeFindAfterOptions',
  'afterFind',
  'beforeCount',
  'beforeAssociate',
  'afterAssociate',
  'beforeSync',
  'afterSync',
] as const;

/** Hooks that belong to a Sequelize instance, or, for `beforeInit` and `afterInit`, to the class. */
export const SEQUELIZE_HOOKS = [
  'beforeDefine',
  'afterDefine',
  'beforeInit',
  'afterInit',
  'beforeConnect',
  'afterConnect',
  'beforeDisconnect',
  'afterDisconnect',
  'beforePoolAcquire',
  'afterPoolAcquire',
  'beforeBulkSync',
  'afterBulkSync',
  'beforeQuery',
  'afterQuery',
] as const;

export type ModelHookType = (typeof MODEL_HOOKS)[number];
export type HookType = ModelHookType | (typeof SEQUELIZE_HOOKS)[number];

export const ALL_HOOKS: readonly HookType[] = [...MODEL_HOOKS, ...SEQUELIZE_HOOKS];

/** These run inside calls that return no promise. */
export const SYNCHRONOUS_HOOKS: ReadonlySet<string> = new Set<HookType>([
  'beforeDefine',
  'afterDefine',
  'beforeInit',
  'afterInit',
  'beforeAssociate',
  'afterAssociate',
]);

/** A save hook is also entered as a create hook and an update hook, which is how it runs. */
export const ALSO_ENTERED_AS: Readonly<Partial<Record<HookType, readonly HookType[]>>> = {
  beforeSave: ['beforeUpdate', 'beforeCreate'],
  afterSave: ['afterUpdate', 'afterCreate'],
};
