// How long writers wait while a generated migration changes a large table, with `--online` and without.
const { parseArgs } = require('node:util');
const { figure, wholeNumber } = require('../side-by-side/command');
const { DATABASES, eachDatabase } = require('../side-by-side/databases');
const { trial } = require('./trial');

/** Milliseconds. It holds for the online migration on PostgreSQL. */
const TARGET = 1000;
const FORMS = { online: '--online', plain: 'without --online' };

const OPTIONS = {
  database: { type: 'string' },
  url: { type: 'string', multiple: true },
  rows: { type: 'string', default: '5000000' },
  writers: { type: 'string', default: '4' },
  reader: { type: 'string', default: '10' },
  only: { type: 'string' },
  verbose: { type: 'boolean' },
};

function rowOf(form, { seconds, waits, failures }) {
  const milliseconds = (share) => `${figure(waits[Math.floor((waits.length - 1) * share)])} ms`;
  const slow = waits.filter((wait) => wait > TARGET).length;
  const counts = [waits.length, failures.length, slow].map((count) => count.toLocaleString('en'));
  return [FORMS[form], `${figure(seconds)} s`, ...counts, milliseconds(0.99), milliseconds(1)];
}

function printTable(rows) {
  const all = [['Migration', 'Took', 'Writes', 'Failed', 'Over 1 s', '99th percentile', 'Longest'], ...rows];
  const widths = all[0].map((_, at) => Math.max(...all.map((row) => row[at].length)));
  const line = (cells) =>
    `| ${cells.map((cell, at) => cell[at ? 'padStart' : 'padEnd'](widths[at])).join(' | ')} |`;
  const rule = widths.map((width, at) => (at ? `${'-'.repeat(width - 1)}:` : '-'.repeat(width)));
  console.log([all[0], rule, ...rows].map(line).join('\n'));
}

async function main() {
  const { values } = parseArgs({ options: OPTIONS });
  const [rows, writers, reader] = ['rows', 'writers', 'reader'].map((name) =>
    wholeNumber(name, values[name]),
  );
  if (values.only && !FORMS[values.only]) throw new Error('--only takes online or plain.');
  const chosen = {
    url: values.url,
    database: values.database ?? (values.url ? undefined : 'postgres,mariadb'),
  };
  for await (const { dialect, url } of eachDatabase(chosen)) {
    if (!url) throw new Error('This benchmark needs a server: postgres, mariadb or mysql.');
    const results = [];
    for (const form of values.only ? [values.only] : Object.keys(FORMS))
      results.push([
        form,
        await trial({ dialect, url, rows, writers, reader, form, verbose: values.verbose }),
      ]);
    const [[, { version }]] = results;
    console.log(
      `\n${DATABASES[dialect].title} ${version}: ${rows.toLocaleString('en')} rows, ${writers} writers, and a reader for ${reader} s\n`,
    );
    printTable(results.map(([form, result]) => rowOf(form, result)));
    for (const [form, { waits, failures }] of results) {
      if (failures.length > 0) console.log(`The first failure ${FORMS[form]}: ${failures[0].message}`);
      if (form !== 'online' || dialect !== 'postgres' || (failures.length === 0 && waits.at(-1) <= TARGET))
        continue;
      console.log('The target is missed: no write may fail, or wait over a second.');
      process.exitCode = 1;
    }
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
