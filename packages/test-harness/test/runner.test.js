const { spawnSync } = require('node:child_process');
const { join } = require('node:path');
const { expect, loadTargets, rejection } = require('@rowan-orm/test-harness');

const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });
const runSample = (target = {}) =>
  JSON.parse(node(join(__dirname, 'fixtures/run.js'), JSON.stringify(target)).stdout);
const command = (...args) => node(join(__dirname, '../bin/rowan-harness.js'), ...args);
const reasons = (outcomes) => Object.fromEntries(outcomes.map(({ title, reason }) => [title, reason]));

describe('the runner', () => {
  let report;
  before(() => (report = runSample()));

  it('gives each test an empty database, and runs those whose needs are met', () => {
    expect(report.passed).to.equal(3);
  });

  it('explains each skip', () => {
    expect(reasons(report.skipped)).to.eql({
      'needs > a type': 'needs the type HSTORE',
      'needs > an operator': 'needs the operator adjacent',
      'needs > an ability': 'needs the ability fly',
      'needs > inherited > a capability': 'needs the capability rowLocks',
    });
  });

  it('fails a test for every kind of fault', () => {
    expect(report.failed.map(({ reason }) => reason)).to.have.members([
      '"rowLock" is not a yes-or-no capability.',
      'On purpose',
      'The test took longer than 20 ms.',
      'Dropped',
      'Broken on purpose',
    ]);
  });

  it('excuses a known failure, and fails one that passes or does not exist', () => {
    const knownFailures = { failures: 'because', 'needs > met': 'once', 'no such test': 'typo' };
    const listed = runSample({ knownFailures, excluded: { context: 'slow' } });
    expect(Object.values(reasons(listed.knownFailures))).to.eql(['because', 'because', 'because']);
    expect(reasons(listed.failed)['needs > met']).to.match(/now passes/);
    expect(reasons(listed.failed)['no such test']).to.match(/No test has this title/);
    expect(listed.skipped.filter(({ reason }) => reason === 'slow')).to.have.length(2);
  });
});

describe('the command', () => {
  const sample = ['sqlite', '--suite', join(__dirname, 'fixtures/suite'), '--chapter', 'sample'];

  it('tells passing from failing by its exit status', () => {
    const passing = command(...sample, '--grep', 'context');
    expect([passing.status, command(...sample, '--grep', 'throws').status]).to.eql([0, 1]);
    expect(passing.stdout).to.match(
      /^sqlite \(SQLite dialect on [\d.]+\): 2 passed, 0 failed, 0 skipped\n$/m,
    );
  });

  const mistakes = {
    'an unknown dialect': [['abacus'], /rowan-dialect-abacus/],
    'an unknown target': [['sqlite', '--target', 'abacus'], /better-sqlite3/],
    'an unknown option': [['--fast'], /--fast/],
    'a filter that matches nothing': [[...sample, '--grep', 'abacus'], /No test matches/],
  };
  for (const [mistake, [args, message]] of Object.entries(mistakes)) {
    it(`explains ${mistake}, without a stack`, () => {
      const { status, stderr } = command(...args);
      expect(status).to.equal(2);
      expect(stderr)
        .to.match(message)
        .and.not.match(/^\s+at /m);
    });
  }
});

describe('loadTargets', () => {
  it('takes a dialect as a value', () => {
    const dialect = { name: 'abacus', createCompiler() {} };
    expect(loadTargets(dialect)).to.eql([{ name: 'abacus', dialect }]);
  });

  it('refuses a file that exports something else', () =>
    rejection(() => loadTargets(join(__dirname, '../package.json')), /neither/));
});

describe('rejection', () => {
  it('fails on success, and on another error than the one described', async () => {
    const outcome = (...args) =>
      // eslint-disable-next-line no-restricted-syntax -- the expectations are among the arguments
      rejection(...args).then(
        () => 'passed',
        ({ name }) => name,
      );
    const thrower = () => JSON.parse('{');
    expect(await outcome(thrower, SyntaxError, /JSON/, 'JSON')).to.equal('passed');
    for (const args of [[Promise.resolve()], [thrower, TypeError], [thrower, /SQL/], [thrower, 'SQL']]) {
      expect(await outcome(...args)).to.equal('AssertionError');
    }
  });

  it('takes any error when none is described', async () => {
    const error = new Error('any');
    // eslint-disable-next-line no-restricted-syntax -- outside suites may name no error
    expect(await rejection(Promise.reject(error))).to.equal(error);
  });

  it('tells errors apart by code', async () => {
    const error = Object.assign(new Error('No where'), { code: 'ROWAN_MISSING_WHERE' });
    expect(await rejection(Promise.reject(error), { code: 'ROWAN_MISSING_WHERE' })).to.equal(error);
    await rejection(
      rejection(Promise.reject(error), { code: 'ROWAN_CLOSED' }),
      'matching ROWAN_CLOSED, but got Error (ROWAN_MISSING_WHERE): No where',
    );
    await rejection(rejection(Promise.reject(new Error('bare')), {}), 'but got Error: bare');
  });
});
