import { refusal } from '../errors/refusal';
import { startRememberingCallSites } from './call-site';
import { ON_BY_DEFAULT } from './defaults';
import type { CorrectionName } from './table';

/** True applies a correction and false does not. `'report'` does not, but warns where it would have mattered. */
export type CorrectionMode = boolean | 'report';

/** One mode for all corrections, or a mode for each by name, with `default` for those that are not named. */
export type CorrectionsOption =
  CorrectionMode | Readonly<Partial<Record<CorrectionName | 'default', CorrectionMode>>>;

const NAMES = Object.keys(ON_BY_DEFAULT) as CorrectionName[];

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_CONFIG', new TypeError(message));
}

function checkedModes(option: unknown): Partial<Record<string, CorrectionMode>> {
  const isByName = typeof option === 'object' && option !== null && !Array.isArray(option);
  const modes: Record<string, unknown> = isByName ? { ...option } : { default: option ?? undefined };
  for (const [name, mode] of Object.entries(modes)) {
    if (name !== 'default' && !Object.hasOwn(ON_BY_DEFAULT, name))
      throw invalid(`There is no correction named "${name}". The corrections are: ${NAMES.join(', ')}.`);
    if (mode !== undefined && typeof mode !== 'boolean' && mode !== 'report') {
      const subject = isByName ? `corrections.${name}` : 'The option corrections';
      const choices = isByName ? "true, false or 'report'" : "true, false, 'report' or an object by name";
      throw invalid(`${subject} must be ${choices}, not ${JSON.stringify(mode)}.`);
    }
  }
  return modes as Partial<Record<string, CorrectionMode>>;
}

/** The only reader of the option `corrections`. The modes are fixed for an instance's life, so plans can be cached. */
export class Corrections {
  /** Whether any correction is in the mode `'report'`. */
  readonly anyWatched: boolean;
  private readonly modes: Readonly<Record<string, CorrectionMode>>;

  /** Without a `packageDefault`, the corrections that are on are those that core was released with. */
  constructor(
    option: CorrectionsOption | undefined,
    packageDefault: CorrectionMode | undefined,
    private readonly onReport: (name: CorrectionName, detail: string | undefined) => void,
  ) {
    const given = checkedModes(option);
    const modeOf = (name: CorrectionName): CorrectionMode =>
      given[name] ?? given.default ?? packageDefault ?? ON_BY_DEFAULT[name];
    this.modes = Object.fromEntries(NAMES.map((name) => [name, modeOf(name)]));
    this.anyWatched = Object.values(this.modes).includes('report');
    if (this.anyWatched) startRememberingCallSites();
  }

  /** Whether the correction is on. Reports nothing. */
  isOn(name: CorrectionName): boolean {
    return this.modes[name] === true;
  }

  /** Whether the correction is in the mode `'report'`. Ask before any work that serves only to find a difference. */
  isWatched(name: CorrectionName): boolean {
    return this.modes[name] === 'report';
  }

  /** Says that the correction would have changed the present call. `detail` is a sentence that holds no stored value. */
  report(name: CorrectionName, detail?: string): void {
    if (this.isWatched(name)) this.onReport(name, detail);
  }

  /** `isOn` and `report` together, for a place where it is already known that the two behaviours part. */
  decide(name: CorrectionName, detail?: string): boolean {
    this.report(name, detail);
    return this.isOn(name);
  }
}
