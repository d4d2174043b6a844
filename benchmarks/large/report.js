const { figure, ratioOf, timeOf } = require('../side-by-side/command');
const { differ, isSlow } = require('../side-by-side/comparison');

const line = (cells) => `| ${cells.join(' | ')} |`;
const head = (words, numbers) =>
  `${line([...words, ...numbers])}\n${line([...words.map(() => '---'), ...numbers.map(() => '---:')])}`;

const JOBS_HEAD = head(['Job'], ['Sequelize', 'Rowan', 'Ratio', '`stableOrder: false`', 'Ratio']);

/** The ratio of a job that is over the bar is bold. */
function cells(own, baseline) {
  const ratio = ratioOf(own, baseline)?.text ?? '';
  return own ? [timeOf(own), isSlow(own, baseline) ? `**${ratio}**` : ratio] : ['', ''];
}

function jobLine({ name, loose, written, sequelize, rowan, variant }) {
  const unstable = loose && !written && rowan && !variant ? ['same SQL', ''] : cells(variant, sequelize);
  return line([loose ? `${name} †` : name, timeOf(sequelize), ...cells(rowan, sequelize), ...unstable]);
}

/** What makes a job's figures worthless. */
function faultsOf({ name, loose, sequelize, rowan, variant }) {
  const failures = Object.entries({ Sequelize: sequelize, Rowan: rowan, 'stableOrder: false': variant })
    .filter(([, outcome]) => outcome?.error)
    .map(([who, { error }]) => `${name}: ${who} failed: ${error.slice(0, 300)}`);
  if (failures.length > 0 || loose || !differ(rowan, sequelize)) return failures;
  const shown = ({ answer }) => `${answer.size} rows, ${answer.start}`;
  return [`${name}: the answers differ.\n  Sequelize: ${shown(sequelize)}\n  Rowan: ${shown(rowan)}`];
}

const GROUPS = {
  'Same answer': (results) => results.filter(({ loose }) => !loose),
  'Marked †': (results) => results.filter(({ loose }) => loose),
  'Marked †, `stableOrder: false`': (results) =>
    results
      .filter(({ loose, written }) => loose && !written)
      .map((result) => ({ ...result, rowan: result.variant ?? result.rowan })),
};

function summaryLine(title, group, results) {
  const rated = results
    .map((each) => ({ ...each, ratio: ratioOf(each.rowan, each.sequelize) }))
    .filter(({ ratio }) => ratio);
  if (rated.length === 0) return [];
  const mean = Math.exp(rated.reduce((sum, { ratio }) => sum + Math.log(ratio.value), 0) / rated.length);
  const worst = rated.reduce((left, right) => (right.ratio.value > left.ratio.value ? right : left));
  const slow = rated.filter(({ rowan, sequelize }) => isSlow(rowan, sequelize));
  return line([
    title,
    group,
    worst.name,
    worst.ratio.text,
    figure(mean),
    `${slow.length} of ${rated.length}`,
  ]);
}

/** @param runs `{ title, results }` for each database. */
function summary(runs) {
  const lines = runs.flatMap(({ title, results }) =>
    Object.entries(GROUPS).flatMap(([group, pick]) => summaryLine(title, group, pick(results))),
  );
  return [
    head(['Database', 'Jobs', 'Worst job'], ['Worst ratio', 'Geometric mean', 'Over the bar']),
    ...lines,
  ].join('\n');
}

module.exports = { faultsOf, jobLine, JOBS_HEAD, summary };
