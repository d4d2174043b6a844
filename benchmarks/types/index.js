// The type checker's work for Rowan beside Drizzle. It fails if Rowan's is the greater, or grows faster than the program.
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');
const { version } = require('typescript');

const SIZES = [50, 100, 200];

function measure(library, models) {
  const args = [join(__dirname, 'measure.js'), library, String(models)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

const cells = ({ instantiations, seconds }) =>
  `${instantiations.toLocaleString('en')} | ${seconds.toFixed(1)} s`;

console.log(`TypeScript ${version}. Times are the processor's, for checking alone.\n`);
console.log(
  '| Models | Queries | Rowan: instantiations | Rowan: time | Drizzle: instantiations | Drizzle: time |',
);
console.log('| --- | --- | --- | --- | --- | --- |');
const rows = SIZES.map((models) => {
  const [rowan, drizzle] = ['Rowan', 'Drizzle'].map((library) => measure(library, models));
  console.log(`| ${models} | ${models * 3} | ${cells(rowan)} | ${cells(drizzle)} |`);
  return { models, rowan, drizzle };
});

const perModel = (from, to) =>
  (to.rowan.instantiations - from.rowan.instantiations) / (to.models - from.models);
const [early, late] = [perModel(rows[0], rows[1]), perModel(rows[1], rows[2])];
console.log(
  `\nRowan's instantiations for each further model: ${Math.round(early)}, then ${Math.round(late)}.`,
);

const behind = rows.some(
  ({ rowan, drizzle }) => rowan.instantiations > drizzle.instantiations || rowan.seconds > drizzle.seconds,
);
if (behind) console.error("Rowan's types cost more than Drizzle's.");
if (late > early * 1.05) console.error("Rowan's cost grows faster than the program.");
process.exitCode = behind || late > early * 1.05 ? 1 : 0;
