import { warningEvents, type WarningEvent } from './diagnostics';

const told = new WeakMap<object, Set<string>>();

/** Publishes a warning every time. The process hears each message once for an instance, so that no log is flooded. */
export function warn(event: WarningEvent): void {
  const { sequelize, code, message } = event;
  warningEvents.publish(event);
  const messages = told.get(sequelize) ?? new Set();
  if (messages.has(message)) return;
  told.set(sequelize, messages.add(message));
  process.emitWarning(message, { code });
}
