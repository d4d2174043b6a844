import { callSite } from '../corrections/call-site';
import type { Correction, CorrectionName } from '../corrections/table';
import { engineOf } from '../loaded-dialect/engine';
import type { Sequelize } from '../views/sequelize';
import { OptionalPart } from '../support/optional-part';
import { correctionEvents } from './diagnostics';

/** Without them a report only names its correction. */
export const correctionSentences = new OptionalPart<Readonly<Record<CorrectionName, Correction>>>();

/** The corrections of one instance that the process has been warned of, each with its call site. */
class ReportedSites {
  readonly keys = new Set<string>();
}

/** A subscriber hears of every call. Without one, the process is warned once for each correction and call site. */
export function reportCorrection(
  sequelize: Sequelize,
  name: CorrectionName,
  detail: string | undefined,
): void {
  const site = callSite();
  const sentences = correctionSentences.supplied?.[name];
  const message = [
    `The correction ${name} would have changed ${site ? `the call at ${site}` : 'a call'}.`,
    ...(detail ? [detail] : []),
    ...(sentences ? [`Now: ${sentences.off}`, `With corrections: { ${name}: true }: ${sentences.on}`] : []),
  ].join('\n  ');
  if (correctionEvents.hasSubscribers)
    return correctionEvents.publish({ sequelize, name, site, detail, message });

  const { keys } = engineOf(sequelize).part(ReportedSites);
  const key = `${name} ${site}`;
  if (keys.has(key)) return;
  keys.add(key);
  process.emitWarning(message, { code: 'ROWAN_CORRECTION' });
}
