import { withoutInertText } from '../../dialect/tokens';
import { literal } from '../../language/builders';
import { selectRows } from '../../operation/write/table-rows';
import type { TableName } from '../../tree/statements';
import type { Options } from '../../views/operation-options';
import type {
  Hazard,
  Impact,
  LiveStep,
  LiveSupport,
  ObjectChange,
  SchemaChange,
  TableSchema,
  TableSize,
  TableStep,
} from '../contract';
import { tableKey, tableLabel } from '../contract/names';
import { objectLabel } from '../contract/object-names';
import { summarizeChange } from '../objects/summary';
import { optionsOf } from '../session';
import type { Workspace } from '../workspace';
import { Projection } from './projection';
import { boundaryOf, readStatement, statementsIn } from './read-statement';
import { isDrop, isOfPrimaryKey, leavesGap } from './replacements';

/** Below this many rows the statistics may be missing or stale, and counting is cheap. */
const COUNTED_ROWS = 1000;

const WORK: Readonly<Record<NonNullable<Impact['work']>, Hazard>> = {
  rewrite: { kind: 'rewrites', message: 'rewrites the whole table' },
  scan: { kind: 'scans', message: 'reads every row' },
};

const MISPLACED: Hazard = { kind: 'fails', message: 'has to run outside a transaction' };

const UNGUARDED: Hazard = {
  kind: 'unguarded',
  message: 'lets in rows that break the rule, until a later step adds the one that takes its place',
};

/** A step that has hazards. */
export interface Finding {
  /** The position of the step among those that were given. */
  readonly step: number;
  readonly summary: string;
  readonly table?: string;
  readonly size?: TableSize;
  readonly hazards: readonly Hazard[];
}

type Lock = readonly [table: string, blocks: NonNullable<Impact['blocks']>];

interface Assessment extends Omit<Finding, 'hazards' | 'size'> {
  readonly impact: Impact;
  readonly change?: SchemaChange;
  readonly storedAs?: TableName;
  readonly locks: readonly Lock[];
  /** Whether it drops an object that a later step makes again, so that in a transaction nobody misses it. */
  readonly isMadeGood?: boolean;
}

/** One statement's parts, which hold their locks together. */
type Statement = readonly Assessment[] | 'begin' | 'end';

function summaryOf(step: TableStep): string {
  if (step.kind === 'change') return summarizeChange(step.change);
  if (step.kind === 'validate') return `validate ${step.name} on ${tableLabel(step.table)}`;
  return step.kind === 'backfill'
    ? `backfill ${tableLabel(step.table)}.${step.column}`
    : `update or delete rows of ${tableLabel(step.table)}`;
}

function blockage([table, blocks]: Lock, how: string): Hazard {
  return blocks === 'all'
    ? { kind: 'blocks-reads', message: `blocks reads and writes of ${table}${how}` }
    : { kind: 'blocks-writes', message: `blocks writes to ${table}${how}` };
}

function hold(held: Map<string, Lock[1]>, locks: readonly Lock[]): void {
  for (const [table, blocks] of locks) if (held.get(table) !== 'all') held.set(table, blocks);
}

/** A lock matters only for as long as it is held, so it is a hazard of the step that takes the time. */
function hazardsOf(
  { impact, isMadeGood }: Assessment,
  held: ReadonlyMap<string, Lock[1]>,
  own: readonly Lock[],
  inTransaction: boolean,
): Hazard[] {
  if (inTransaction && impact.autocommit) return [MISPLACED];
  if (inTransaction && isMadeGood) return [];
  if (!impact.work) return [...(impact.hazards ?? [])];
  const isOwn = ([table, blocks]: Lock): boolean =>
    own.some((each) => each[0] === table && each[1] === blocks);
  const earlier = ', because an earlier step of the same transaction has locked it';
  const blocked = [...held].map((lock) => blockage(lock, isOwn(lock) ? ' meanwhile' : earlier));
  return [WORK[impact.work], ...blocked, ...(impact.hazards ?? [])];
}

/** A call names the index that it drops, and says no more of it. */
function inFull(change: SchemaChange, table: TableSchema | undefined): SchemaChange {
  if (change.kind !== 'dropIndex') return change;
  const isMeant = ({ name }: { name?: string }): boolean => name === change.index.name;
  const constraint = table?.constraints.find(isMeant);
  if (constraint?.kind === 'unique') return { kind: 'dropConstraint', table: change.table, constraint };
  return { ...change, index: table?.indexes.find(isMeant) ?? change.index };
}

function opensGap({ change, storedAs }: Assessment, later: readonly Statement[]): boolean {
  if (!change || !storedAs || !isDrop(change)) return false;
  const parts = later.flatMap((each) => (typeof each === 'string' ? [] : each));
  return leavesGap(
    change,
    parts.flatMap((part) => part.change ?? []),
  );
}

/** A primary key that one statement drops and adds costs only what the new one does. */
function givesWay(step: LiveStep, steps: readonly LiveStep[]): boolean {
  const does = (each: LiveStep, kind: SchemaChange['kind']): boolean =>
    each.kind === 'change' && each.change.kind === kind && isOfPrimaryKey(each.change);
  return does(step, 'dropConstraint') && steps.some((each) => does(each, 'addConstraint'));
}

/** Finds the hazards of migrations, each of which meets the tables as those before it would leave them. */
export class Review {
  private readonly tables: Projection;
  private readonly newObjects = new Set<string>();
  private readonly goneObjects = new Set<string>();
  private readonly sizes = new Map<string, TableSize>();

  constructor(
    private readonly work: Workspace,
    private readonly live: LiveSupport,
  ) {
    this.tables = new Projection(work);
  }

  /** `transaction` is what the file exports. Without it, the steps share one unless a step cannot run in one. */
  async of(steps: readonly LiveStep[], transaction?: boolean): Promise<Finding[]> {
    const statements: Statement[] = [];
    for (const [position, step] of steps.entries()) {
      if (step.kind === 'sql') statements.push(...(await this.read(step.sql, position)));
      else if (step.kind === 'object')
        statements.push([await this.assessObject(step.change, position, steps)]);
      else statements.push([await this.assess(step, position)]);
    }
    const needsAutocommit = statements.some(
      (parts) => typeof parts !== 'string' && parts.some(({ impact }) => impact.autocommit),
    );
    return await this.findings(statements, transaction ?? !needsAutocommit);
  }

  private async findings(statements: readonly Statement[], inOneTransaction: boolean): Promise<Finding[]> {
    const { transactionalDdl } = this.work.engine.capabilities;
    const findings: Finding[] = [];
    const held = new Map<string, Lock[1]>();
    let isOpen = false;
    for (const [at, parts] of statements.entries()) {
      const inTransaction = transactionalDdl && (inOneTransaction || isOpen);
      if (!inTransaction) held.clear();
      if (typeof parts === 'string') {
        isOpen = parts === 'begin';
        continue;
      }
      const own = parts.flatMap(({ locks }) => locks);
      hold(held, own);
      for (const part of parts) {
        const hazards = hazardsOf(part, held, own, inTransaction);
        if (!inTransaction && opensGap(part, statements.slice(at + 1))) hazards.push(UNGUARDED);
        const { step, summary, table, storedAs } = part;
        if (hazards.length > 0)
          findings.push({ step, summary, table, size: storedAs && (await this.sizeOf(storedAs)), hazards });
      }
    }
    return findings;
  }

  private async read(sql: string, position: number): Promise<Statement[]> {
    const { editor, engine } = this.work;
    const statements: Statement[] = [];
    for (const text of statementsIn(this.work, sql)) {
      const boundary = boundaryOf(text);
      const summary = text.restText;
      const steps = boundary ? [] : await readStatement(text, this.tables);
      const parts: Assessment[] = [];
      for (const step of steps ?? []) {
        if (step.kind === 'sql' || step.kind === 'object') continue;
        const part = { ...(await this.assess(step, position)), summary };
        if (!givesWay(step, steps!)) parts.push(part);
      }
      if (!steps) {
        const hazards = [{ kind: 'not-understood', message: 'is SQL whose hazards are not known' } as const];
        const autocommit = editor.needsAutocommit(withoutInertText(summary, engine.syntax));
        parts.push({ step: position, summary, impact: { hazards, autocommit }, locks: [] });
      }
      statements.push(boundary ?? parts);
    }
    return statements;
  }

  private async assess(step: TableStep, position: number): Promise<Assessment> {
    const { tables } = this;
    const name = step.kind === 'change' ? step.change.table : step.table;
    const found = await tables.find(name);
    const impact = await this.live.impactOf(step, tables.siteOf(name, found));
    const locks: Lock[] = found?.storedAs && impact.blocks ? [[tableLabel(name), impact.blocks]] : [];
    for (const other of impact.alsoLocks ?? []) {
      if ((await tables.find(other))?.storedAs) locks.push([tableLabel(other), 'writes']);
    }
    if (step.kind === 'change') await tables.apply(step.change);
    if (step.kind === 'validate') await tables.validated(name, step.name);
    return {
      step: position,
      summary: summaryOf(step),
      change: step.kind === 'change' ? inFull(step.change, found?.schema) : undefined,
      table: tableLabel(name),
      storedAs: found?.storedAs,
      impact: found?.storedAs ? impact : { autocommit: impact.autocommit },
      locks,
    };
  }

  private async assessObject(
    change: ObjectChange,
    position: number,
    steps: readonly LiveStep[],
  ): Promise<Assessment> {
    const { kind, object } = change;
    const label = objectLabel(object);
    if (kind === 'createObject' && !this.goneObjects.has(label)) this.newObjects.add(label);
    const on = object.table ?? (object.kind === 'rowSecurity' ? change.table : undefined);
    const storedAs = on && (await this.tables.find(on))?.storedAs;
    const isHarmless = (on && !storedAs) || (kind !== 'createObject' && this.newObjects.has(label));
    if (kind === 'dropObject' && !this.newObjects.delete(label)) this.goneObjects.add(label);
    const impact = isHarmless ? {} : this.live.impactOfObject(change);
    const makesAgain = (step: LiveStep): boolean =>
      step.kind === 'object' &&
      step.change.kind === 'createObject' &&
      objectLabel(step.change.object) === label;
    return {
      step: position,
      summary: summarizeChange(change),
      table: on && tableLabel(on),
      storedAs,
      impact,
      locks: on && impact.blocks ? [[tableLabel(on), impact.blocks]] : [],
      isMadeGood: kind === 'dropObject' && steps.slice(position).some(makesAgain),
    };
  }

  private async sizeOf(table: TableName): Promise<TableSize> {
    const known = this.sizes.get(tableKey(table));
    if (known) return known;
    const { sequelize, session } = this.work;
    let size = (await this.live.estimateSize(session, table)) ?? { rows: 0 };
    if (size.rows < COUNTED_ROWS) {
      const options = { ...optionsOf(session), attributes: [[literal('1'), 'one']], limit: COUNTED_ROWS };
      size = { ...size, rows: (await selectRows(sequelize, table, options as Options)).length };
    }
    this.sizes.set(tableKey(table), size);
    return size;
  }
}
