import type { HookType } from './hook-types';

/** @deprecated Sequelize 4's names for the destroy hooks. */
export const FORMER_HOOK_NAMES: Readonly<Record<string, HookType>> = {
  beforeDelete: 'beforeDestroy',
  afterDelete: 'afterDestroy',
  beforeBulkDelete: 'beforeBulkDestroy',
  afterBulkDelete: 'afterBulkDestroy',
};
