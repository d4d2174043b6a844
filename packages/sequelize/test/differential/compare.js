const { isDeepStrictEqual } = require('node:util');
const DropIn = require('@rowan-orm/sequelize');
const Sequelize6 = require('sequelize');
const { ALLOWED } = require('./allowed');
const { drawProgram } = require('./draw-program');
const { runProgram } = require('./run-program');

const COMPARED = ['result', 'notes', 'stored'];

/** The path to each place where two values differ, and what each has there. */
function differencesOf(theirs, ours, path) {
  if (isDeepStrictEqual(theirs, ours)) return [];
  const areObjects = [theirs, ours].every((value) => typeof value === 'object' && value !== null);
  const keys = areObjects ? Object.keys({ ...theirs, ...ours }) : [];
  const inner = keys.flatMap((key) => differencesOf(theirs[key], ours[key], `${path}.${key}`));
  return inner.length > 0 ? inner : [{ path, theirs, ours }];
}

/** A step that ends with another error differs in all that follows from it, so the error stands for the rest. */
function differencesOfStep(theirs, ours) {
  const errors = differencesOf(theirs.error, ours.error, 'error');
  return errors.length > 0
    ? errors
    : COMPARED.flatMap((part) => differencesOf(theirs[part], ours[part], part));
}

/** Runs a program on both. Gives the number of steps that agree, the steps that were excused, and any difference. */
async function compareProgram(database, program, options) {
  const expected = await runProgram(Sequelize6, database, program);
  const actual = await runProgram(DropIn, database, program, options);
  const outcome = { agreed: 0, excused: [] };
  for (const [index, theirs] of expected.entries()) {
    const ours = actual[index];
    const differences = differencesOfStep(theirs, ours).map((difference) => ({
      ...difference,
      step: theirs.source,
      errors: [theirs.message, ours.message],
      excuse: Object.keys(ALLOWED).find((reason) => ALLOWED[reason](theirs, ours, difference, program)),
    }));
    const difference = differences.find(({ excuse }) => !excuse);
    if (difference) return { ...outcome, difference };
    if (differences.length === 0) outcome.agreed++;
    else outcome.excused.push(differences[0]);
    if (theirs.writes && !isDeepStrictEqual([theirs.error, theirs.stored], [ours.error, ours.stored])) break;
  }
  return outcome;
}

/** Leaves out every step that the difference does not need. */
async function shrink(database, program, difference, options) {
  let { steps } = program;
  for (const line of [...steps].reverse()) {
    const fewer = steps.filter((each) => each !== line);
    const found = (await compareProgram(database, { ...program, steps: fewer }, options)).difference;
    if (found?.step === difference.step && found.path === difference.path) steps = fewer;
  }
  return { ...program, steps };
}

function describeDifference({ seed, step, path, theirs, ours, errors }) {
  const side = (value, message) => JSON.stringify(value) + (message ? ` (${message})` : '');
  return `Seed ${seed}: ${step}\n  at ${path}\n  Sequelize: ${side(theirs, errors[0])}\n  Rowan:     ${side(ours, errors[1])}`;
}

/**
 * Compares the programs of some seeds. Each of `databases` runs one program at a time, since a program spends most of
 * its time waiting. `options` go to the drop-in alone.
 */
async function compareSeeds(databases, { seeds, only, options, onDifference, onExcused }) {
  const summary = { agreed: 0, excuses: {}, differences: [] };
  const waiting = seeds.values();
  async function runOn(database) {
    for (const seed of waiting) {
      const { agreed, excused, difference } = await compareProgram(
        database,
        drawProgram(seed, only),
        options,
      );
      summary.agreed += agreed;
      for (const step of excused) {
        summary.excuses[step.excuse] = (summary.excuses[step.excuse] ?? 0) + 1;
        onExcused?.({ seed, ...step });
      }
      if (!difference) continue;
      summary.differences.push({ seed, ...difference });
      onDifference?.({ seed, ...difference });
    }
  }
  await Promise.all(databases.map(runOn));
  return summary;
}

module.exports = { compareSeeds, describeDifference, shrink };
