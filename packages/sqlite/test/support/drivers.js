function loads(name) {
  try {
    const library = require(name);
    if (name === 'better-sqlite3') library(':memory:').close();
    return true;
  } catch {
    return false;
  }
}

const NAMES = ['sqlite3', 'better-sqlite3', 'node:sqlite', 'libsql'];

/** Those that load on this machine and this Node. */
const DRIVERS = NAMES.filter(loads);

/** Like `describe`, but it skips the tests, and says why, if one of the drivers does not load. */
function describeWith(names, title, body) {
  const missing = names.filter((name) => !DRIVERS.includes(name));
  if (missing.length === 0) describe(title, body);
  else describe.skip(`${title} (${missing.join(' and ')} did not load)`, body);
}

function describeEachDriver(title, body) {
  for (const name of NAMES)
    describeWith([name], `${title} through ${name}`, function () {
      body.call(this, name);
    });
}

module.exports = { describeEachDriver, describeWith, DRIVERS };
