import { UnsupportedFeatureError } from '../errors';
import { refusal } from '../errors/refusal';
import { engineOf } from '../loaded-dialect/engine';
import { frameOf, type SettingsLayer } from '../support/context-frames';
import { isPlainObject } from '../support/objects';
import type { Sequelize } from '../views/sequelize';
import type { SessionSettings, TransactionOptions } from '../views/transaction';

// The options `role` and `settings`. `execute/local-settings.ts` puts them in force, statement by statement.

type Layers = readonly SettingsLayer[] | undefined;

/** A program may have given a transaction such an option for its own use. */
const IF_OWN =
  "If a transaction's role or settings are options of your own, set corrections: { transactionSettings: false }.";

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_OPTION', new TypeError(`${message} ${IF_OWN}`));
}

/** The options in their checked form, or nothing if they ask for nothing. */
export function settingsLayer(sequelize: Sequelize, options: SessionSettings): SettingsLayer | undefined {
  const { role, settings } = options;
  // `role: tenant.role` that turns out undefined must not leave the work with the connection's own rights.
  const hasRole = 'role' in options;
  if (!hasRole && settings === undefined) return undefined;
  const { capabilities, sessionCompiler, title } = engineOf(sequelize);
  if (!capabilities.localSettings) {
    throw new UnsupportedFeatureError(
      `The option ${hasRole ? 'role' : 'settings'}`,
      title,
      `Keep tenants apart with the models' filters. ${IF_OWN}`,
    );
  }
  if (hasRole && (typeof role !== 'string' || role === '' || role.includes('\0')))
    throw invalid("The option role must be the name of a role. To keep the connection's own, leave it out.");
  if (settings !== undefined && !isPlainObject(settings))
    throw invalid("The option settings must be an object, such as { 'app.org_id': 7 }.");
  const entries = Object.entries(settings ?? {}).map(([name, value]) => checkedSetting(name, value));
  const layer = { role, settings: new Map(entries) };
  sessionCompiler.checkLocalSettings(role, [...layer.settings.keys()]);
  return role === undefined && entries.length === 0 ? undefined : layer;
}

/** Names are read without regard to case, so two spellings of one must not count as two settings. */
function checkedSetting(name: string, value: unknown): [string, string] {
  if (!['string', 'number', 'bigint', 'boolean'].includes(typeof value)) {
    const given = value === null || value === undefined ? String(value) : `of the type ${typeof value}`;
    throw invalid(`The setting ${name} must be text, a number or a boolean, but is ${given}.`);
  }
  if (`${name}${String(value)}`.includes('\0'))
    throw invalid('A setting cannot hold the character NUL (U+0000).');
  return [name.toLowerCase(), String(value)];
}

/** Later layers over earlier ones. One that is there already keeps its place, and so stays under what was put over it. */
export function stacked(earlier: Layers, later: Layers): Layers {
  if (!earlier || !later) return earlier ?? later;
  return [...new Set([...earlier, ...later])];
}

/** What holds in a transaction: its parent's, then that of the context that it begins in, and then its own. */
export function transactionLayers(sequelize: Sequelize, options: TransactionOptions, parent: Layers): Layers {
  const own = asksForSettings(sequelize, options) ? settingsLayer(sequelize, options) : undefined;
  return stacked(stacked(parent, frameOf(sequelize)?.layers), own && [own]);
}

/** Whether a transaction has a role or settings of its own, and so cannot be the one around it. */
export function asksForSettings(sequelize: Sequelize, options: TransactionOptions): boolean {
  return (
    ('role' in options || options.settings !== undefined) &&
    engineOf(sequelize).corrections.decide('transactionSettings')
  );
}
