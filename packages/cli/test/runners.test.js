const { setTimeout: sleep } = require('node:timers/promises');
const { withLock } = require('@rowan-orm/core/schema');
const { expect } = require('chai');
const { onEachDatabase, onOneDatabase } = require('./support/databases');
const { migration, tableMigration } = require('./support/project');

/** With `DIE_AT`, a runner kills itself just before or after the first statement that matches. */
const MORTAL = `
  const [hook, pattern] = (process.env.DIE_AT ?? 'afterQuery $^').split(/ (.*)/);
  q.sequelize.addHook(hook, (options, { sql }) => new RegExp(pattern).test(sql) && process.kill(process.pid, 'SIGKILL'));`;

onEachDatabase('runners', (bench) => {
  it('apply each migration once when started together', async () => {
    const { project } = bench;
    const insert = (n) => migration(`await q.bulkInsert('a', [{ n: ${n} }]);`);
    project.write({
      'migrations/1.js': tableMigration('a'),
      'migrations/2.js': insert(2),
      'migrations/3.js': insert(3),
    });
    // Both are made to wait at the lock, so that they truly start together.
    const runners = await withLock(bench.sequelize, {}, async () => {
      const started = [1, 2].map(() => project.start(['migrate', '--json']));
      await Promise.all(
        started.map(({ child, ended }) =>
          Promise.race([ended, new Promise((heard) => child.stderr.once('data', heard))]),
        ),
      );
      return started;
    });
    const results = await Promise.all(runners.map(({ ended }) => ended));
    for (const { status, stderr } of results)
      expect({ status, waited: stderr.startsWith('Waiting') }, stderr).to.eql({ status: 0, waited: true });
    expect(results.flatMap(({ stdout }) => JSON.parse(stdout).applied)).to.eql(['1.js', '2.js', '3.js']);
    expect(await bench.rows('a')).to.eql([{ n: 2 }, { n: 3 }]);
  });

  const DEATHS = [
    'afterQuery ADD .*second',
    'afterQuery INSERT INTO .a. ',
    'beforeQuery INDEX',
    'beforeQuery INSERT INTO .SequelizeMeta. ',
  ];

  for (const transaction of [true, false]) {
    it(`go on after being killed ${transaction ? 'in a transaction' : 'at each kind of step'}`, async function () {
      if (transaction && !bench.capabilities.transactionalDdl) this.skip();
      const { project } = bench;
      const up = `${MORTAL}
        await q.addColumn('a', 'first', Sequelize.INTEGER);
        await q.addColumn('a', 'second', Sequelize.INTEGER);
        await q.bulkInsert('a', [{ n: 1, first: 2, second: 3 }]);
        await q.addIndex('a', ['second']);`;
      project.write({
        'migrations/1.js': tableMigration('a'),
        'migrations/2.js': migration(up, '', `transaction: ${transaction},`),
      });
      for (const death of transaction ? DEATHS.slice(-1) : DEATHS) {
        project.env.DIE_AT = death;
        const { signal, stderr } = await project.start(['migrate']).ended;
        expect(signal, `${death}\n${stderr}`).to.equal('SIGKILL');
        expect(await bench.history()).to.eql(['1.js']);
        expect(await bench.columns('a')).to.eql(transaction ? ['n'] : ['n', 'first', 'second']);
      }
      delete project.env.DIE_AT;
      await project.succeed('migrate');
      expect(await bench.history()).to.eql(['1.js', '2.js']);
      expect(await bench.rows('a')).to.eql([{ n: 1, first: 2, second: 3 }]);
      expect((await bench.schema()).map(({ name, indexes }) => [name.name, indexes.length])).to.eql([
        ['a', 1],
      ]);
    });
  }
});

onOneDatabase('a runner', (bench) => {
  it('gives up waiting for another when told to', async () => {
    bench.project.write({ 'migrations/1.js': tableMigration('a') });
    const message = await withLock(bench.sequelize, {}, () =>
      bench.project.fail(1, 'migrate', '--lock-timeout', '0'),
    );
    expect(message).to.include('Another process has held the lock');
  });

  it('does not report success for a migration that never finishes', async () => {
    bench.project.write({ 'migrations/1.js': 'exports.up = (q, Sequelize, done) => {};' });
    const { status, stderr } = await bench.project.start(['migrate']).ended;
    expect(stderr).to.include('a callback was never called');
    expect(status).to.equal(1);
  });

  it('ends although a migration leaves a timer behind', async () => {
    bench.project.write({ 'migrations/1.js': migration('setInterval(() => {}, 1000);') });
    const { child, ended } = bench.project.start(['migrate']);
    const result = await Promise.race([ended, sleep(60_000, undefined, { ref: false })]);
    child.kill();
    expect(result).to.include({ status: 0 });
  });
});
