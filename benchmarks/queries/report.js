// Turns what was measured into Markdown tables. The first contender is the one that ratios refer to.
const { CONTENDERS } = require('./contenders');
const { JOBS } = require('./jobs');

const quantile = (values, share) =>
  values.toSorted((left, right) => left - right)[Math.round((values.length - 1) * share)];
const median = (values) => quantile(values, 0.5);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const figure = (number) => (number >= 100 ? Math.round(number).toLocaleString('en') : number.toPrecision(3));

/** Each gives one number for the rounds of a job. */
const medianOf = (field) => (rounds) => median(rounds.map((round) => round[field]));
const [time, cpu, roundTrips] = ['time', 'cpu', 'roundTrips'].map(medianOf);
const meanWait = (rounds) => median(rounds.map(({ waits }) => mean(waits)));
const longWait = (rounds) => median(rounds.map(({ waits }) => quantile(waits, 0.99)));

/** The median time, with half of its interquartile range. */
function timeWithSpread(rounds) {
  const times = rounds.map((round) => round.time);
  const spread = (quantile(times, 0.75) - quantile(times, 0.25)) / 2 / median(times);
  return `${figure(median(times))} ±${Math.round(100 * spread)}%`;
}

const titleOf = (name) => CONTENDERS[name].title;
const jobsOf = (results) => Object.keys(Object.values(results)[0]);
const ordinaryJobsOf = (results) => jobsOf(results).filter((job) => job !== 'amongSlow');

/** The geometric mean, over some jobs, of a contender's measure against the first contender's. */
function ratio(results, name, measure, jobs = ordinaryJobsOf(results)) {
  const [base] = Object.values(results);
  if (jobs.length === 0) return NaN;
  return Math.exp(mean(jobs.map((job) => Math.log(measure(results[name][job]) / measure(base[job])))));
}

/** Padded as Prettier would, so that it reads in a terminal too. */
function markdown([head, ...body]) {
  const widths = head.map((_cell, at) => Math.max(4, ...[head, ...body].map((row) => row[at].length)));
  const rule = widths.map((width, at) => (at === 0 ? '-'.repeat(width) : ':'.padStart(width, '-')));
  const pad = (cell, at) => (at === 0 ? cell.padEnd(widths[at]) : cell.padStart(widths[at]));
  return [head, rule, ...body].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}

/** A row for each contender. `columns` maps a heading to a function of the contender's name. */
const byContender = (results, columns) =>
  markdown([
    ['Library', ...Object.keys(columns)],
    ...Object.keys(results).map((name) => [
      titleOf(name),
      ...Object.values(columns).map((cell) => cell(name)),
    ]),
  ]);

const byContenderAndJob = (results, cell, jobs) =>
  byContender(
    results,
    Object.fromEntries(jobs.map((job) => [JOBS[job].title, (name) => cell(results[name][job])])),
  );

/** A row for each job, and one for the overall ratio. */
function byJob(results, measure, cell) {
  const names = Object.keys(results);
  return markdown([
    ['Job', ...names.map(titleOf)],
    ...jobsOf(results).map((job) => [JOBS[job].title, ...names.map((name) => cell(results[name][job]))]),
    ['**Overall**', ...names.map((name) => `**${ratio(results, name, measure).toFixed(2)}**`)],
  ]);
}

const microseconds = (measure) => (rounds) => figure(1000 * measure(rounds));

/** Each of these gives tables as `{ name, caption, text }`. */
const oneCallerTables = (results) => [
  { name: 'time', caption: 'Milliseconds for a call', text: byJob(results, time, timeWithSpread) },
  {
    name: 'cpu',
    caption: "Microseconds of the client's CPU for a call",
    text: byJob(results, cpu, microseconds(cpu)),
  },
];

function serviceTables(results) {
  const jobs = ordinaryJobsOf(results);
  const overall = (measure, some) => (name) => ratio(results, name, measure, some).toFixed(2);
  const wait = (job, measure) => (name) => figure(measure(results[name][job]));
  const eachJob = (name, caption, cell) => ({ name, caption, text: byContenderAndJob(results, cell, jobs) });
  const summary = {
    name: 'overall',
    caption: 'Ratios to the first row',
    text: byContender(results, {
      'Time for a call': overall(time),
      'Without resolvers': overall(
        time,
        jobs.filter((job) => job !== 'resolvers'),
      ),
      '99th percentile': overall(longWait),
      "Client's CPU": overall(cpu),
      'Round trips': overall(roundTrips),
    }),
  };
  const amongSlow = () => ({
    name: 'slow',
    caption: 'Milliseconds that a caller waits for a row by key',
    text: byContender(results, {
      Mean: wait('byKey', meanWait),
      '99th percentile': wait('byKey', longWait),
      'Mean, among slow': wait('amongSlow', meanWait),
      '99th, among slow': wait('amongSlow', longWait),
    }),
  });
  return [
    summary,
    eachJob('time', 'Microseconds for a call', microseconds(time)),
    eachJob(
      'waits',
      'Milliseconds that a caller waits: mean / 99th percentile',
      (rounds) => `${figure(meanWait(rounds))} / ${figure(longWait(rounds))}`,
    ),
    eachJob('cpu', "Microseconds of the client's CPU for a call", microseconds(cpu)),
    eachJob('round-trips', 'Round trips for a call', (rounds) => roundTrips(rounds).toFixed(2)),
    ...(jobsOf(results).includes('amongSlow') && jobs.includes('byKey') ? [amongSlow()] : []),
  ];
}

function coldTables(results) {
  const cell = (field) => (name) => figure(medianOf(field)(results[name]));
  const columns = { 'Start to the first row': cell('firstRow'), 'The next 100 calls': cell('firstCalls') };
  return [{ name: 'time', caption: 'Milliseconds', text: byContender(results, columns) }];
}

function chart(results) {
  const bars = Object.keys(results)
    .map((name) => ({ title: titleOf(name), length: ratio(results, name, time) }))
    .sort((left, right) => left.length - right.length);
  const scale = 440 / bars.at(-1).length;
  const drawn = bars.map(({ title, length }, at) => {
    const y = 44 + at * 26;
    const width = Math.round(length * scale);
    return `<text x="210" y="${y + 14}" text-anchor="end">${title}</text><rect x="220" y="${y}" width="${width}" height="18" rx="3" fill="${title.startsWith('Rowan') ? '#c2410c' : '#94a3b8'}"/><text x="${width + 228}" y="${y + 14}">${length.toFixed(2)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="720" height="${54 + bars.length * 26}" font-family="sans-serif" font-size="14" fill="#1e293b">
<rect width="100%" height="100%" fill="#fff"/><text x="16" y="26" font-weight="bold">Time for a call under 50 callers, with hand-written pg as 1. Shorter is faster.</text>
${drawn.join('\n')}
</svg>
`;
}

module.exports = { chart, coldTables, median, oneCallerTables, serviceTables };
