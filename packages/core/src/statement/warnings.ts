import { engineOf } from '../loaded-dialect/engine';
import { warningEvents, type WarningEvent } from './diagnostics';

/** The messages of one instance that the process has been given. */
class EmittedWarnings {
  readonly messages = new Set<string>();
}

/** Publishes a warning every time. The process hears each message once for an instance, so that no log is flooded. */
export function warn(event: WarningEvent): void {
  const { sequelize, code, message } = event;
  warningEvents.publish(event);
  const { messages } = engineOf(sequelize).part(EmittedWarnings);
  if (messages.has(message)) return;
  messages.add(message);
  process.emitWarning(message, { code });
}
