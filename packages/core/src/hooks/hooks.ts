import { refusal } from '../errors/refusal';
import { holdFilters, usesFilters } from '../support/lifted-filters';
import { FORMER_HOOK_NAMES } from './former-names';
import { callHook } from './calls';
import { ALL_HOOKS, ALSO_ENTERED_AS, type HookType, SYNCHRONOUS_HOOKS } from './hook-types';

export type Hook = (...args: never[]) => unknown;
export type HookEntry = Hook | { name: string; fn: Hook };
export type HookTable = Partial<Record<HookType, HookEntry[]>>;

/** A model, a Sequelize instance or the Sequelize class. Hooks live in `options.hooks`, where libraries look. */
export interface HookOwner {
  options: { hooks?: unknown };
  /** A model's instance, whose permanent hooks run after the model's own. */
  sequelize?: HookOwner;
}

const KNOWN: ReadonlySet<string> = new Set(ALL_HOOKS);

function hookType(name: string): HookType {
  if (KNOWN.has(name)) return name as HookType;
  if (Object.hasOwn(FORMER_HOOK_NAMES, name)) return FORMER_HOOK_NAMES[name];
  throw refusal(
    'ROWAN_INVALID_HOOK',
    new Error(`"${name}" is not a hook. The hooks are: ${ALL_HOOKS.join(', ')}.`),
  );
}

function tableOf(owner: HookOwner): HookTable {
  if (!owner.options)
    throw refusal(
      'ROWAN_MODEL_NOT_DEFINED',
      new Error('A model has hooks only once it is defined. Call init() on it first.'),
    );
  return (owner.options.hooks ??= {}) as HookTable;
}

function entriesOf(owner: HookOwner | undefined, type: HookType): HookEntry[] | undefined {
  return (owner?.options?.hooks as HookTable | undefined)?.[type];
}

/** Replaces the `hooks` option as written, a function or a list for each type, with a table of the owner's own. */
export function setUpHooks(owner: HookOwner, written: unknown): void {
  owner.options.hooks = {};
  const given = (written ?? {}) as Record<string, HookEntry | HookEntry[] | undefined>;
  for (const [type, entries] of Object.entries(given)) {
    for (const entry of [entries ?? []].flat()) {
      if (typeof entry === 'function') addHook(owner, type, entry);
      else addHook(owner, type, entry.name, entry.fn);
    }
  }
}

export function addHook(owner: HookOwner, name: string, labelOrHook: string | Hook, hook?: Hook): void {
  const type = hookType(name);
  const fn = typeof labelOrHook === 'function' ? labelOrHook : hook;
  if (typeof fn !== 'function')
    throw refusal('ROWAN_INVALID_HOOK', new TypeError(`The ${type} hook must be a function.`));
  const entry = labelOrHook && typeof labelOrHook === 'string' ? { name: labelOrHook, fn } : fn;
  const table = tableOf(owner);
  // Lists are replaced, never changed, so that a hook may add or remove hooks while its list runs.
  for (const each of [...(ALSO_ENTERED_AS[type] ?? []), type]) table[each] = [...(table[each] ?? []), entry];
}

export function removeHook(owner: HookOwner, name: string, labelOrHook: string | Hook): void {
  const type = hookType(name);
  const table = tableOf(owner);
  const matches = (entry: HookEntry): boolean =>
    typeof entry === 'function'
      ? entry === labelOrHook
      : entry.name === labelOrHook || entry.fn === labelOrHook;
  for (const each of [...(ALSO_ENTERED_AS[type] ?? []), type]) {
    if (table[each]) table[each] = table[each].filter((entry) => !matches(entry));
  }
}

export function hasOwnHook(owner: HookOwner, name: string): boolean {
  return !!entriesOf(owner, hookType(name))?.length;
}

/** Whether anything would run, the permanent hooks included. Callers ask first, to spare a copy and a promise. */
export function hasHooks(owner: HookOwner, type: HookType): boolean {
  return !!(entriesOf(owner, type)?.length || entriesOf(owner.sequelize, type)?.length);
}

function functionsOf(owner: HookOwner, type: HookType): Hook[] {
  const entries = [...(entriesOf(owner, type) ?? []), ...(entriesOf(owner.sequelize, type) ?? [])];
  return entries.map((entry) => (typeof entry === 'function' ? entry : entry.fn));
}

export function runHooksNow(owner: HookOwner, type: HookType, ...args: unknown[]): void {
  for (const hook of functionsOf(owner, type)) hook.apply(owner, args as never[]);
}

/** A hook may change a call's options, but not so that they lift a filter. */
function heldFilters(owner: HookOwner, options: unknown): (() => void) | undefined {
  return usesFilters(owner.sequelize) ? holdFilters(options) : undefined;
}

/** Runs hooks one after another. Given a list instead of a type, it runs that list. */
export async function runHooks(
  owner: HookOwner,
  hooks: string | HookEntry[],
  ...args: unknown[]
): Promise<void> {
  if (typeof hooks === 'string' && SYNCHRONOUS_HOOKS.has(hooks))
    return runHooksNow(owner, hookType(hooks), ...args);
  const functions =
    typeof hooks === 'string'
      ? functionsOf(owner, hookType(hooks))
      : hooks.map((entry) => (typeof entry === 'function' ? entry : entry.fn));
  // A query hook is part of its statement, whoever sent that.
  const ofStatement = hooks === 'beforeQuery' || hooks === 'afterQuery';
  const restoreFilters = functions.length > 0 ? heldFilters(owner, args.at(-1)) : undefined;
  for (const hook of functions) {
    const run = (): unknown => hook.apply(owner, args as never[]);
    await (ofStatement ? run() : callHook(run));
    restoreFilters?.();
  }
}

/** Runs each row's hooks at once. It fails only when all have ended, so that none is left running. */
export async function runHooksForEach(
  owner: HookOwner,
  type: HookType,
  rows: readonly unknown[],
  options: unknown,
): Promise<void> {
  if (!hasHooks(owner, type)) return;
  const restoreFilters = heldFilters(owner, options);
  const outcomes = await Promise.allSettled(rows.map((row) => runHooks(owner, type, row, options)));
  restoreFilters?.();
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

/** Gives a class or a prototype a method for each type, such as `beforeCreate(hook)`. */
export function defineHookMethods(target: object, types: readonly string[]): void {
  for (const type of types) {
    Object.defineProperty(target, type, {
      writable: true,
      configurable: true,
      value(this: { addHook(...args: unknown[]): unknown }, labelOrHook: unknown, hook: unknown) {
        return this.addHook(type, labelOrHook, hook);
      },
    });
  }
}
