import { createHash } from '../../support/node';
import type { Capabilities } from '../../dialect/capabilities';

/** Gives each table of a query its association path as an alias, changed only if too long or already taken. */
export class TableAliases {
  private readonly taken = new Set<string>();

  constructor(private readonly capabilities: Capabilities) {}

  /** Keeps later tables from taking a name. */
  reserve(name: string): void {
    this.taken.add(this.capabilities.caseSensitiveAliases ? name : name.toLowerCase());
  }

  take(wanted: string): string {
    const { maxIdentifierLength, caseSensitiveAliases } = this.capabilities;
    for (let attempt = 0; ; attempt++) {
      const alias =
        attempt === 0 && fitsIn(wanted, maxIdentifierLength) ? wanted : substitute(wanted, attempt);
      const folded = caseSensitiveAliases ? alias : alias.toLowerCase();
      if (this.taken.has(folded)) continue;
      this.taken.add(folded);
      return alias;
    }
  }
}

export function fitsIn(name: string, bytes: number): boolean {
  return name.length * 3 <= bytes || Buffer.byteLength(name) <= bytes;
}

function substitute(wanted: string, attempt: number): string {
  const digest = createHash('sha256').update(`${attempt}:${wanted}`).digest('hex').slice(0, 8);
  return `${wanted.replace(/\W/g, '').slice(-18)}_${digest}`;
}
