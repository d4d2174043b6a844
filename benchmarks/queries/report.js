const { JOBS } = require('./jobs');

const quantile = (values, share) =>
  values.toSorted((left, right) => left - right)[Math.round((values.length - 1) * share)];
const median = (values) => quantile(values, 0.5);

/** Each contender's geometric mean, over the jobs, of its median time against the first contender's. */
function overall(times) {
  const [base] = Object.values(times);
  const meanOf = (own) => {
    const logs = Object.keys(base).map((job) => Math.log(median(own[job]) / median(base[job])));
    return Math.exp(logs.reduce((sum, log) => sum + log) / logs.length);
  };
  return Object.entries(times).map(([name, own]) => ({ name, ratio: meanOf(own) }));
}

/** Medians in milliseconds, each with half of its interquartile range. */
function table(times) {
  const names = Object.keys(times);
  const cell = (values) =>
    `${median(values).toPrecision(3)} ±${Math.round((50 * (quantile(values, 0.75) - quantile(values, 0.25))) / median(values))}%`;
  const rows = [
    ['Job', ...names],
    ['---', ...names.map(() => '---:')],
    ...Object.keys(times[names[0]]).map((job) => [
      JOBS[job].title,
      ...names.map((name) => cell(times[name][job])),
    ]),
    ['**Overall**', ...overall(times).map(({ ratio }) => `**${ratio.toFixed(2)}**`)],
  ];
  return rows.map((row) => `| ${row.join(' | ')} |`).join('\n');
}

function chart(times) {
  const bars = overall(times).sort((left, right) => left.ratio - right.ratio);
  const scale = 440 / bars.at(-1).ratio;
  const drawn = bars.map(({ name, ratio }, at) => {
    const y = 44 + at * 30;
    const width = Math.round(ratio * scale);
    return `<text x="140" y="${y + 15}" text-anchor="end">${name}</text><rect x="150" y="${y}" width="${width}" height="20" rx="3" fill="${name.startsWith('Rowan') ? '#c2410c' : '#94a3b8'}"/><text x="${width + 158}" y="${y + 15}">${ratio.toFixed(2)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="650" height="${54 + bars.length * 30}" font-family="sans-serif" font-size="14" fill="#1e293b">
<rect width="100%" height="100%" fill="#fff"/><text x="16" y="26" font-weight="bold">Time for nine jobs on PostgreSQL, with hand-written pg as 1. Shorter is faster.</text>
${drawn.join('\n')}
</svg>
`;
}

module.exports = { chart, median, table };
