import {
  definitionOf,
  type Instance,
  type ModelClass,
  type ModelDefinition,
  type Values,
} from '../../definition';
import { bothConditions } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import { DatabaseError } from '../../errors';
import { correctionsOf, engineOf } from '../../loaded-dialect/engine';
import { pause, succeedsWithin } from '../../support/timers';
import { isInTransaction } from '../../transactions/managed';
import { allOrNothing, inSteps, lacksTransactions } from '../atomic';
import { type ChosenRow, needsChoosing, RowChooser } from './chosen-rows';
import type { Options } from '../../views/operation-options';
import { subqueryFor } from './write-subquery';
import type { Aim, Written } from '../write/table-writer';
import { type BulkKind, heededOptions } from './ignored-options';
import { byColumnNames } from './column-condition';
import { addToContext } from '../../statement/call-context';
import { executionOptions } from '../../statement/hand-on';
import { needsTransaction } from '../../transactions/interactive';

/** What an update, an increment, a destroy or a restore does to the rows that its condition finds. */
export interface BulkWrite {
  readonly kind: BulkKind;
  /** Leave out a paranoid model's deleted rows. */
  readonly liveOnly: boolean;
  /** Whether a value that it writes holds the application's SQL. */
  readonly computes?: boolean;
  /** Runs the rows' own hooks, once for a row. Nothing is locked meanwhile, so a hook may query as it likes. */
  readonly prepare?: (instances: Instance[]) => Promise<void>;
  /** While `retestedRowHooks` is off, the find for those hooks names columns, as in Sequelize 6. */
  readonly findsByColumns?: boolean;
  /** Which rows can share a statement. By default all do. */
  readonly group?: (instances: Instance[], byCondition: boolean) => Instance[][];
  /** `instances` are the rows that it is aimed at, if they were chosen. */
  readonly run: (aim: Aim, options: Options, instances: Instance[]) => Promise<Written>;
}

export interface BulkWritten {
  readonly affectedRows: number;
  readonly rows: Values[];
  /** The chosen rows that were written. */
  readonly instances: Instance[];
}

/** After so many tries, a write under a limit keeps the rows that it has locked while it chooses the rest. */
const TRIES_WITHOUT_LOCKS = 30;
const MOST_REPEATS = 30;
const LONGEST_PAUSE = 100;
const LONGEST_TURN = 1000;

/** For each model of one instance, the turn that the next write to try again has to wait for. */
class RetryQueues {
  readonly lastTurns = new WeakMap<ModelDefinition, Promise<unknown>>();
}

/**
 * Writes that lost their rows try again one at a time: together, all but one would lose in every round. A turn only
 * saves work, so it lapses when its holder is slow, or waits for a hook that needs a turn of its own.
 */
async function inTurn<Result>(model: ModelClass, work: () => Promise<Result>): Promise<Result> {
  const definition = definitionOf(model);
  const { lastTurns } = engineOf(model.sequelize).part(RetryQueues);
  const turn = lastTurns.get(definition) ?? Promise.resolve();
  const result = (async () => {
    await turn;
    return await work();
  })();
  lastTurns.set(
    definition,
    turn.then(() => succeedsWithin(result, LONGEST_TURN)),
  );
  return await result;
}

/** Writes the rows that match: in one statement, unless hooks need them or no subquery can choose them. */
export async function writeMatching(
  model: ModelClass,
  given: Options,
  write: BulkWrite,
): Promise<BulkWritten> {
  const options = heededOptions(model, given, write.kind);
  if (!write.prepare) {
    if (!needsChoosing(model, options)) return await writeAtOnce(options, write);
    const find = subqueryFor(model, options, !!write.computes);
    try {
      if (find) return await writeAtOnce(options, write, find);
    } catch (error) {
      const { compiler } = engineOf(model.sequelize);
      if (!(error instanceof DatabaseError && compiler.isSubqueryConflict(error.parent))) throw error;
    }
  }
  const retests =
    !write.prepare ||
    needsChoosing(model, options) ||
    correctionsOf(model.sequelize).isOn('retestedRowHooks');
  return await (retests
    ? new ChosenWrite(model, options, write).run()
    : writeAfterHooks(model, options, write));
}

/** Runs the hooks of the rows that the model finds, and then writes by the condition, unless the rows have come to differ. */
async function writeAfterHooks(model: ModelClass, options: Options, write: BulkWrite): Promise<BulkWritten> {
  const { where, replacements, bind } = options;
  const find = {
    ...executionOptions(options),
    where: write.findsByColumns ? byColumnNames(definitionOf(model), where) : where,
    replacements,
    bind,
    useMaster: true,
    raw: false,
    rejectOnEmpty: false,
  };
  // The rows that are marked as deleted get no hooks when they are deleted for good.
  const paranoid = write.liveOnly || write.kind === 'delete';
  const instances = await model.findAll(addToContext({ ...find, paranoid }, { aimsWrite: true }));
  await write.prepare?.(instances);
  const groups = write.group?.(instances, true) ?? [instances];
  const together = groups[0]?.length === instances.length;
  let affectedRows = 0;
  for (const group of groups) {
    const aim = together
      ? { where: options.where, limit: options.limit, liveOnly: write.liveOnly }
      : { where: group[0].where() };
    const written = await write.run(aim, options, group);
    affectedRows += together ? written.affectedRows : 1;
    if (together && written.affectedRows !== instances.length && !written.result?.countsChanges)
      correctionsOf(model.sequelize).report('retestedRowHooks');
  }
  return { affectedRows, rows: [], instances };
}

async function writeAtOnce(options: Options, write: BulkWrite, find?: Aim['find']): Promise<BulkWritten> {
  const aim = { where: options.where, limit: options.limit, liveOnly: write.liveOnly, find };
  const { affectedRows, rows } = await write.run(aim, options, []);
  return { affectedRows, rows, instances: [] };
}

/**
 * Chooses rows, and then locks, tests and writes them in one short transaction. A row that no longer matches is
 * left alone. Under a limit another row is due in its place, so the choice is made again.
 */
class ChosenWrite {
  private readonly chooser: RowChooser;
  /** Whether its locks outlast a try, as they do in a transaction that is open around it. */
  private keepsLocks: boolean;
  /** The instances whose hooks have run, by their rows' ids. */
  private readonly prepared = new Map<string, Instance>();
  /** Rows that were lost, but that the snapshot of an open transaction would offer again. */
  private readonly passedOver: ChosenRow[] = [];
  private tries = 0;
  private lastChoice: string | undefined = '';
  /** How many times in a row the choice has been the one before. */
  private repeats = 0;

  constructor(
    private readonly model: ModelClass,
    private options: Options,
    private readonly write: BulkWrite,
  ) {
    this.chooser = new RowChooser(model, options, write.liveOnly);
    this.keepsLocks = isInTransaction(model.sequelize, options);
  }

  async run(): Promise<BulkWritten> {
    if (lacksTransactions(this.model)) return await this.runInOneBatch();
    const written = await this.tryOnce();
    if (written) return written;
    // One who holds locks must not wait behind those who may be waiting for them.
    return await (this.keepsLocks ? this.retry() : inTurn(this.model, () => this.retry()));
  }

  /** Nothing can be locked, so each statement has to be able to test the condition again by itself. */
  private async runInOneBatch(): Promise<BulkWritten> {
    const { plain, keyless, limited } = this.chooser;
    if (plain && !keyless && !limited) return await this.writeRows(await this.choose(), this.options);
    throw needsTransaction(
      engineOf(this.model.sequelize),
      'A bulk write that selects its rows first, by SQL, by an include, under a limit or without a primary key,',
      'Find the rows, and then write them by their keys.',
    );
  }

  private async retry(): Promise<BulkWritten> {
    while (this.repeats < MOST_REPEATS) {
      if (!this.keepsLocks && this.tries > TRIES_WITHOUT_LOCKS) return await this.retryKeepingLocks();
      const written = await this.tryOnce();
      if (written) return written;
      // Processes that lost together would otherwise choose the same row again.
      if (!this.keepsLocks) await pause(Math.random() * Math.min(2 ** this.tries, LONGEST_PAUSE));
    }
    throw refusal(
      'ROWAN_KEY_MISMATCH',
      new Error(
        `The rows of ${this.model.name} that were chosen for a write cannot be found again by their keys, so nothing was written. Check that no afterFind hook changes a key, and that the role may update them.`,
      ),
    );
  }

  /** A large choice could lose one row to small ones for ever. */
  private retryKeepingLocks(): Promise<BulkWritten> {
    return allOrNothing(this.model, this.options, (atomic) => {
      this.options = atomic;
      this.keepsLocks = true;
      return this.retry();
    });
  }

  /** Gives nothing if the choice has to be made again. */
  private async tryOnce(): Promise<BulkWritten | undefined> {
    const { model, options, chooser } = this;
    const rows = await this.choose();
    const oneStatement = rows.length === 1 && chooser.plain && !chooser.limited && !chooser.keyless;
    if (rows.length === 0 || oneStatement) return await this.writeRows(rows, options);
    const choice = chooser.limited ? JSON.stringify(rows.map(({ id, rank }) => [id, rank])) : undefined;
    this.repeats = choice === this.lastChoice ? this.repeats + 1 : 0;
    this.lastChoice = choice;
    this.tries++;
    return await allOrNothing(model, options, (atomic) => this.lockAndWrite(rows, atomic));
  }

  private async choose(): Promise<ChosenRow[]> {
    const { prepared, write } = this;
    const rows = await this.chooser.choose(!!write.prepare, this.passedOver, this.options);
    if (!write.prepare) return rows;
    const fresh = rows.filter(({ id }) => !prepared.has(id));
    for (const { id, instance } of fresh) prepared.set(id, instance);
    await write.prepare(fresh.map(({ instance }) => instance));
    return rows.map((row) => ({ ...row, instance: prepared.get(row.id) ?? row.instance }));
  }

  private async lockAndWrite(rows: ChosenRow[], atomic: Options): Promise<BulkWritten | undefined> {
    const { chooser, keepsLocks } = this;
    // A database without row locks has locked everything for the transaction.
    if (engineOf(this.model.sequelize).capabilities.rowLocks) await chooser.lock(rows, atomic);
    const matching = await chooser.stillMatching(rows, atomic, keepsLocks);
    const ranks = new Map(matching.map(({ id, rank }) => [id, rank]));
    // A choice that came out the same twice is as much as a snapshot will tell of the order.
    const confirmed = this.repeats > 0;
    const kept = rows.filter(({ id, rank }) => ranks.has(id) && (confirmed || ranks.get(id) === rank));
    if (kept.length === rows.length || !chooser.limited)
      return await this.writeRows(kept, atomic, matching.length);
    if (keepsLocks) for (const row of rows) if (!ranks.has(row.id)) this.passedOver.push(row);
    return undefined;
  }

  private async writeRows(rows: ChosenRow[], options: Options, matching?: number): Promise<BulkWritten> {
    const byInstance = new Map(rows.map((row) => [row.instance, row]));
    const all = [...byInstance.keys()];
    const groups = all.length === 0 ? [] : (this.write.group?.(all, false) ?? [all]);
    const steps: (() => Promise<BulkWritten>)[] = [];
    for (const group of groups) {
      const members = group.flatMap((instance) => byInstance.get(instance) ?? []);
      // A value may not find its row again as a key would, so the condition stands alone where it can.
      const byCondition =
        this.chooser.keyless && members.length === matching && !needsChoosing(this.model, options);
      for (const batch of byCondition ? [members] : this.batchesOf(members)) {
        const instances = batch.map(({ instance }) => instance);
        const aim = this.aimAt(batch, byCondition);
        steps.push(async () => {
          const { affectedRows, rows: returned, result } = await this.write.run(aim, options, instances);
          const reached = affectedRows > 0 || result?.countsChanges;
          return { affectedRows, rows: returned, instances: reached ? instances : [] };
        });
      }
    }
    // Where there are transactions, the caller has begun one.
    const results = await inSteps(this.model, options, steps, (_model, same, work) => work(same));
    return {
      affectedRows: results.reduce((sum, { affectedRows }) => sum + affectedRows, 0),
      rows: results.flatMap((result) => result.rows),
      instances: results.flatMap((result) => result.instances),
    };
  }

  /** Of rows that are not locked, only a statement of its own tells whether one still matched. */
  private batchesOf(rows: ChosenRow[]): ChosenRow[][] {
    return lacksTransactions(this.model) ? rows.map((row) => [row]) : this.chooser.batches(rows);
  }

  private aimAt(rows: readonly ChosenRow[], byCondition: boolean): Aim {
    const { chooser, options } = this;
    const condition = chooser.plain || byCondition ? options.where : undefined;
    return {
      where: byCondition ? condition : bothConditions(condition, chooser.whereRows(rows)),
      // Rows without a key can be alike in every value.
      limit: chooser.keyless && !byCondition ? rows.length : undefined,
      liveOnly: this.write.liveOnly,
    };
  }
}
