const { subscribe, unsubscribe } = require('node:diagnostics_channel');

/** What some work resolves to, the reports that it made, and the names of their corrections, each once. */
async function withReports(work) {
  const reports = [];
  const note = (report) => reports.push(report);
  subscribe('rowan:correction', note);
  try {
    const result = await work();
    return { result, reports, names: [...new Set(reports.map(({ name }) => name))] };
  } finally {
    unsubscribe('rowan:correction', note);
  }
}

module.exports = { withReports };
