import type { DriverRequest } from '../dialect/driver';
import { withoutInertText } from '../dialect/tokens';
import type { Engine } from '../loaded-dialect/engine';
import { testError } from './test-error';

/**
 * What a statement means to a test's transaction. A `mode` sets up a transaction in a way that a savepoint cannot be.
 * A `lock` is a read that locks rows. Of `other` statements, nothing is known.
 */
export type Meaning = 'begin' | 'commit' | 'rollback' | 'mode' | 'read' | 'lock' | 'write' | 'other';

const BEGIN =
  /^(BEGIN(\s+(DEFERRED|IMMEDIATE|EXCLUSIVE))?(\s+(WORK|TRAN|TRANSACTION))?|START\s+TRANSACTION)(\s+(ISOLATION|READ|NOT\s+DEFERRABLE|DEFERRABLE|WITH\s+CONSISTENT)\b.*)?$/is;
const COMMIT = /^(COMMIT|END)(\s+(WORK|TRAN|TRANSACTION))?$/i;
const ROLLBACK = /^(ROLLBACK|ABORT)(\s+(WORK|TRAN|TRANSACTION))?$/i;
const MODE = /^SET\s+TRANSACTION\b/i;
/** A lone `END` is left out, since it also closes the body of a trigger. */
const ENDS_TRANSACTION =
  /^(COMMIT\b|PREPARE\s+TRANSACTION\b|(ROLLBACK|ABORT|END)\b.*\b(CHAIN|RELEASE)$|END\s+(WORK|TRANSACTION)$)/is;
const COMMITS_BY_ITSELF =
  /^((CREATE|DROP)\b(?!\s+(OR\s+REPLACE\s+)?TEMPORARY\b)|(ALTER|RENAME|TRUNCATE|GRANT|REVOKE|LOCK|FLUSH)\b|(ANALYZE|OPTIMIZE|REPAIR|CHECK)\s+(\w+\s+)?TABLE\b|SET\b.*\bAUTOCOMMIT\b)/is;
const WRITE =
  /^((WITH\b.*[()]\s*)?(INSERT|UPDATE|DELETE|MERGE|REPLACE)\b(?!\s*\()|COPY\b.*\bFROM\s+STDIN\b)/is;
const LOCKS = /\bFOR\s+(UPDATE|SHARE|NO\s+KEY|KEY\s+SHARE)\b|\bLOCK\s+IN\s+SHARE\b|\bUPDLOCK\b/i;

const PLAIN = { isolationLevel: undefined, type: 'DEFERRED', readOnly: false } as const;
const READ_ONLY = { ...PLAIN, readOnly: true };

function controlOf(text: string): Meaning | undefined {
  if (BEGIN.test(text)) return 'begin';
  if (COMMIT.test(text)) return 'commit';
  if (ROLLBACK.test(text)) return 'rollback';
  return MODE.test(text) ? 'mode' : undefined;
}

/** Tells the statements that control a transaction from the rest, whether the dialect or the application wrote them. */
export class StatementReader {
  /** The dialect's own, which need not be standard SQL. */
  private readonly controls = new Map<string, Meaning>();
  private readonly makesReadOnly: readonly string[];

  constructor(private readonly engine: Engine) {
    const { sessionCompiler } = engine;
    const plain = sessionCompiler.begin(PLAIN);
    this.makesReadOnly = sessionCompiler.begin(READ_ONLY).filter((sql) => !plain.includes(sql));
    for (const sql of [...this.makesReadOnly, ...sessionCompiler.afterTransaction(READ_ONLY)])
      this.controls.set(sql, controlOf(this.partsOf(sql)[0]) ?? 'mode');
    this.controls.set(sessionCompiler.commit(), 'commit').set(sessionCompiler.rollback(), 'rollback');
  }

  /** Throws for a statement that would end the test's own transaction, and so save the test's rows. */
  meaningOf({ sql, type, origin }: DriverRequest): Meaning {
    const parts = this.partsOf(sql);
    const control = this.controls.get(sql) ?? (parts.length === 1 ? controlOf(parts[0]) : undefined);
    if (control) return control;
    for (const part of parts) this.refuseEnding(part);
    if (parts.some((part) => WRITE.test(part))) return 'write';
    if (type !== 'SELECT') return 'other';
    if (parts.some((part) => LOCKS.test(part))) return 'lock';
    // The application's own select may call a function that writes.
    return origin ? 'other' : 'read';
  }

  asksReadOnly(sql: string): boolean {
    return this.makesReadOnly.includes(sql) || /\bREAD\s+ONLY\b/i.test(sql);
  }

  asksLockOnAll(sql: string): boolean {
    return /^BEGIN\s+(IMMEDIATE|EXCLUSIVE)\b/i.test(this.partsOf(sql)[0] ?? '');
  }

  private partsOf(sql: string): string[] {
    const parts = withoutInertText(sql, this.engine.syntax).split(';');
    return parts.map((part) => part.trim()).filter(Boolean);
  }

  private refuseEnding(part: string): void {
    const { capabilities, title } = this.engine;
    const [word] = part.split(/\s/, 1);
    const message =
      BEGIN.test(part) || ROLLBACK.test(part) || ENDS_TRANSACTION.test(part)
        ? `This ${word} would end the test's transaction. Send a plain BEGIN, COMMIT or ROLLBACK as a query of its own.`
        : !capabilities.transactionalDdl &&
          COMMITS_BY_ITSELF.test(part) &&
          `${title} commits at this ${word}, which would save the test's rows. Run it before beginTestTransaction().`;
    if (message) throw testError(message);
  }
}
