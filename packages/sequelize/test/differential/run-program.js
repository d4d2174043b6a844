const Sequelize6 = require('sequelize');
const { anyOrder, plain, plainError } = require('./plain');

const AsyncFunction = (async () => {}).constructor;

/** The database's own words if there are any, without the statement that one driver adds. */
const messageOf = (error) => (error.parent?.message ?? error.message).split('\nsql: ')[0];

/** What a hook can see of its arguments, as far as applications use them. */
function hookArguments(name, [subject, options]) {
  const { fields, transaction, where, attributes } = options ?? subject;
  const inTransaction = Boolean(transaction);
  if (name === 'afterFind') return [Array.isArray(subject) ? subject.length : Boolean(subject)];
  if (name === 'beforeBulkUpdate')
    return [
      where,
      attributes,
      fields?.filter((field) => attributes[field] !== undefined).sort(),
      inTransaction,
    ];
  if (/Bulk(Update|Destroy|Restore)|Find|Count/.test(name))
    return [name === 'beforeFind' && where, inTransaction];
  // Whether a time in whole seconds has changed depends on the clock.
  const changed = subject.changed?.();
  return [subject, (changed || []).filter((key) => key !== 'updatedAt').sort(), inTransaction];
}

/** The functions that a program calls, and the list of steps that they fill. */
function recorder(sequelize) {
  const steps = [];
  let notes = [];
  const note = (...values) => void notes.push(plain(values));

  async function record(writes, work) {
    notes = [];
    const step = { writes, source: String(work) };
    try {
      step.result = plain(await work());
    } catch (error) {
      Object.assign(step, { error: plainError(error), message: messageOf(error) });
    }
    steps.push({ ...step, notes });
  }

  async function inTransaction(work, ending) {
    const transaction = await sequelize.transaction();
    try {
      return await work({ transaction });
    } catch (error) {
      ending = 'rollback';
      throw error;
    } finally {
      await transaction[ending]();
    }
  }

  const helpers = {
    note,
    anyOrder,
    read: (work) => record(false, work),
    async write(work, ending) {
      await record(true, () => (ending ? inTransaction(work, ending) : work({})));
      steps.at(-1).source = String(work);
    },
    stored: (model, id, options) =>
      model.unscoped().findByPk(id, { paranoid: false, hooks: false, rejectOnEmpty: true, ...options }),
    noteHooks(model, names) {
      for (const name of names)
        model.addHook(name, (...args) => note(`${model.name} ${name}`, ...hookArguments(name, args)));
    },
  };
  return { steps, helpers };
}

/** Runs a program on an emptied database. Gives what each step saw, and after each write what was stored. */
async function runProgram(Library, database, { setup, steps: lines }, options) {
  await database.empty();
  const sequelize = database.open(Library, { logging: false, retry: { max: 0 }, ...options });
  const { steps, helpers } = recorder(sequelize);
  const { DataTypes, Op, col, fn, literal } = Library;
  const LONG_AGO = new Date('2020-01-01T00:00:00Z');
  const scope = { ...helpers, sequelize, DataTypes, Op, col, fn, literal, LONG_AGO };
  scope.write = async (...args) => {
    await helpers.write(...args);
    steps.at(-1).stored = plain(await database.contents(sequelize, setup.length === 1));
  };
  try {
    await new AsyncFunction(...Object.keys(scope), [...setup, ...lines].join('\n'))(...Object.values(scope));
    steps.push({ source: 'the end', stored: plain(await database.contents(sequelize, true)) });
  } catch (error) {
    // Naming the library makes it a difference even if both fail alike, since nothing was compared.
    const name = `${Library === Sequelize6 ? 'Sequelize' : 'Rowan'} cannot run the program`;
    steps.push({ writes: true, source: 'the setup', error: { name }, message: messageOf(error) });
  } finally {
    await sequelize.close();
  }
  return steps;
}

module.exports = { runProgram };
