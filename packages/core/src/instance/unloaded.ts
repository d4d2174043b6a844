import { definitionOf, type Instance, modelOf } from '../definition';
import { hasHooks, runHooks } from '../hooks/hooks';
import type { HookType } from '../hooks/hook-types';
import { isChanged, markChanged, ownValue } from './changes';
import { isPartialDocument } from './json-parts';
import { correctionsOf } from '../corrections/lookup';

// A hook that reads an attribute which was never loaded gets `undefined`. What it makes of that must not
// replace the stored value. What it sets without looking, such as a password's hash, is meant.

interface Watch {
  readonly instance: Instance;
  /** What the instance held for each unloaded attribute before the hooks ran. */
  readonly unloaded: ReadonlyMap<string, unknown>;
  readonly read: Set<string>;
  /** A reload replaces these. */
  readonly options: unknown;
  readonly outer: Watch | undefined;
}

const watches = new WeakMap<Instance, Watch>();
const standIns = new WeakSet<Instance>();
let watching = 0;

/** Says that a built instance stands for stored rows, of which it knows only what was set. */
export function markStandIn(instance: Instance): void {
  standIns.add(instance);
}

/** Called on every read of an attribute. */
export function noteRead(instance: Instance, name: string): void {
  const watch = watching > 0 ? watches.get(instance) : undefined;
  if (watch?.unloaded.has(name) && watch.unloaded.get(name) === ownValue(instance, name))
    watch.read.add(name);
}

function startWatch(instance: Instance): Watch | undefined {
  const standIn = standIns.has(instance);
  // What an instance that made its own row lacks, the row was never given.
  if (!standIn && (instance.isNewRecord || instance._options.isNewRecord)) return undefined;
  let unloaded: Map<string, unknown> | undefined;
  for (const { name } of definitionOf(modelOf(instance)).stored) {
    const value = ownValue(instance, name);
    if (value === undefined || isPartialDocument(value) || (standIn && !isChanged(instance, name)))
      (unloaded ??= new Map()).set(name, value);
  }
  if (!unloaded) return undefined;
  const outer = watches.get(instance);
  const watch = { instance, unloaded, read: new Set<string>(), options: instance._options, outer };
  watches.set(instance, watch);
  return watch;
}

function endWatch({ instance, unloaded, read, options, outer }: Watch, distrustAll: boolean): void {
  if (outer) watches.set(instance, outer);
  else watches.delete(instance);
  if (read.size === 0 || instance._options !== options) return;
  const corrections = correctionsOf(modelOf(instance).sequelize);
  // Sequelize 6 writes nothing that a validation hook adds, so `hookWrites` alone must not begin to write these.
  const isNewlyWritten = distrustAll && corrections.isOn('hookWrites');
  for (const name of distrustAll ? unloaded.keys() : read) {
    const before = unloaded.get(name);
    if (!isChanged(instance, name)) continue;
    const guarded = corrections.decide(
      'unloadedAttributeGuard',
      `A hook set "${name}", which was not loaded.`,
    );
    if (!guarded && !isNewlyWritten) continue;
    if (before === undefined) delete instance.dataValues[name];
    else instance.dataValues[name] = before;
    markChanged(instance, name, isPartialDocument(before));
  }
}

/**
 * Runs hooks, and takes back what they set in an unloaded attribute after reading it. With `distrustAll`, reading
 * one takes back what they set in any.
 */
export function keepingUnloaded(
  instances: readonly Instance[],
  hooks: () => Promise<void>,
  distrustAll = false,
): Promise<void> {
  let started: Watch[] | undefined;
  for (const instance of instances) {
    const watch = startWatch(instance);
    if (watch) (started ??= []).push(watch);
  }
  return started ? whileWatching(started, hooks, distrustAll) : hooks();
}

async function whileWatching(
  started: readonly Watch[],
  hooks: () => Promise<void>,
  distrustAll: boolean,
): Promise<void> {
  watching++;
  try {
    await hooks();
  } finally {
    watching--;
    for (const watch of started) endWatch(watch, distrustAll);
  }
}

/** Runs the hooks of one instance. Those of validation run on every write, and so seldom ask what was loaded. */
export async function runInstanceHooks(instance: Instance, type: HookType, options: unknown): Promise<void> {
  const model = modelOf(instance);
  if (!hasHooks(model, type)) return;
  await keepingUnloaded(
    [instance],
    () => runHooks(model, type, instance, options),
    type.endsWith('Validate'),
  );
}
