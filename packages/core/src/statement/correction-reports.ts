import { CORRECTIONS, type CorrectionName } from '../corrections/table';
import type { Sequelize } from '../views/sequelize';

export function reportCorrection(
  _sequelize: Sequelize,
  name: CorrectionName,
  detail: string | undefined,
): void {
  process.emitWarning(`${name}: ${detail ?? CORRECTIONS[name].off}`, { code: 'ROWAN_CORRECTION' });
}
