// Runs jobs through Rowan and through Sequelize on one database.
const { Contender } = require('./contender');
const { load } = require('./load');

/** No further round starts once a library has spent this many milliseconds on a job. */
const PATIENCE = 1000;

const sqlOf = ({ statements }) => statements.map(({ sql }) => sql).join();

/** Over twice Sequelize's time plus 5 ms, or stopped where Sequelize was not. */
function isSlow(own, baseline) {
  if (own.error || baseline.error || baseline.stopped) return false;
  return !!own.stopped || own.time > 2 * baseline.time + 5;
}

/** Whether both gave an answer, and not the same. */
const differ = (own, baseline) =>
  !!own.answer && !!baseline.answer && own.answer.digest !== baseline.answer.digest;

class Comparison {
  /** @param suitePath A module that makes a suite from `settings`. Each worker makes its own. */
  static async open(database, suitePath, settings, { limit, rounds }) {
    await load(database, require(suitePath)(settings));
    return new Comparison({ database, suitePath, settings, limit }, rounds);
  }

  constructor(opening, rounds) {
    this.rowan = new Contender(opening);
    this.sequelize = new Contender({ ...opening, baseline: true });
    this.rounds = rounds;
  }

  /**
   * Gives the outcome of each library, with its best time. Rowan is not asked what Sequelize refuses.
   * With `alsoWith`, `variant` is Rowan's outcome under those further options, unless they change no SQL.
   */
  async measure(name, alsoWith) {
    const first = async (contender, extra) => {
      const outcome = await contender.call({ name, extra, first: true });
      return { contender, extra, outcome, spent: outcome.time };
    };
    const baseline = await first(this.sequelize);
    if (baseline.outcome.error) return { sequelize: baseline.outcome };
    const own = await first(this.rowan);
    const tried = alsoWith && (await first(this.rowan, alsoWith));
    const variant = tried && sqlOf(tried.outcome) !== sqlOf(own.outcome) ? tried : undefined;
    const entries = [own, baseline, variant].filter(Boolean);
    for (let round = 1; round < this.rounds; round++) {
      for (const entry of round % 2 ? entries : entries.toReversed()) await repeat(name, entry, round);
    }
    return { sequelize: baseline.outcome, rowan: own.outcome, variant: variant?.outcome };
  }

  close() {
    this.rowan.stop();
    this.sequelize.stop();
  }
}

/** The first call warms the caches, so all that finished get a second. */
async function repeat(name, entry, round) {
  const { contender, extra, outcome } = entry;
  if (outcome.error || outcome.stopped || (round > 1 && entry.spent > PATIENCE)) return;
  const { time, error } = await contender.call({ name, extra });
  if (error) outcome.error = error;
  else outcome.time = Math.min(outcome.time, time);
  entry.spent += time;
}

module.exports = { Comparison, differ, isSlow };
