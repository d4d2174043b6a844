const { isDeepStrictEqual } = require('node:util');
const DropIn = require('@rowan-orm/sequelize');
const Sequelize6 = require('sequelize');
const { ALLOWED } = require('./allowed');
const { drawProgram } = require('./draw-program');
const { runProgram } = require('./run-program');

const COMPARED = ['error', 'result', 'notes', 'stored'];

/** The path to the first place where two values differ, and what each has there. */
function firstDifference(theirs, ours, path) {
  if (isDeepStrictEqual(theirs, ours)) return undefined;
  const areObjects = [theirs, ours].every((value) => typeof value === 'object' && value !== null);
  if (!areObjects) return { path, theirs, ours };
  const key = Object.keys({ ...theirs, ...ours }).find(
    (each) => !isDeepStrictEqual(theirs[each], ours[each]),
  );
  return firstDifference(theirs[key], ours[key], `${path}.${key}`) ?? { path, theirs, ours };
}

/** Runs a program on both. Gives the number of steps that agree, the excuses that were used, and any difference. */
async function compareProgram(database, program, options) {
  const expected = await runProgram(Sequelize6, database, program);
  const actual = await runProgram(DropIn, database, program, options);
  const outcome = { agreed: 0, excuses: [] };
  for (const [index, theirs] of expected.entries()) {
    const ours = actual[index];
    const difference = COMPARED.map((part) => firstDifference(theirs[part], ours[part], part)).find(Boolean);
    if (!difference) {
      outcome.agreed++;
      continue;
    }
    const excuse = Object.keys(ALLOWED).find((reason) => ALLOWED[reason](theirs, ours, difference));
    if (!excuse)
      return {
        ...outcome,
        difference: { ...difference, step: theirs.source, errors: [theirs.message, ours.message] },
      };
    outcome.excuses.push(excuse);
    if (theirs.writes && !isDeepStrictEqual(theirs.stored, ours.stored)) break;
    if (theirs.writes && !isDeepStrictEqual(theirs.error, ours.error)) break;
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

/** Compares the programs of some seeds in a row. `options` go to the drop-in alone. */
async function compareSeeds(database, { from, count, only, options, onDifference }) {
  const summary = { agreed: 0, excuses: {}, differences: [] };
  for (let seed = from; seed < from + count; seed++) {
    const { agreed, excuses, difference } = await compareProgram(database, drawProgram(seed, only), options);
    summary.agreed += agreed;
    for (const excuse of excuses) summary.excuses[excuse] = (summary.excuses[excuse] ?? 0) + 1;
    if (!difference) continue;
    summary.differences.push({ seed, ...difference });
    onDifference?.({ seed, ...difference });
  }
  return summary;
}

module.exports = { compareSeeds, describeDifference, shrink };
