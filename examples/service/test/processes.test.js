// The `rowan` command and the service, each a process as in the README. These tests commit, on a database of their own.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, rejection } from '@rowan-orm/test-harness';
import { findDatabaseOrSkip, temporaryFolder } from '@rowan-orm/test-harness/servers';
import { signUp } from './client.js';

const DATABASES = {
  async SQLite() {
    const folder = temporaryFolder('service');
    return { url: `sqlite:${join(folder.path, 'tracker.sqlite')}`, stop: () => folder.remove() };
  },
  async PostgreSQL(hook) {
    const server = await findDatabaseOrSkip('postgres', hook);
    return { url: new URL('/rowan_service', server.url).href, stop: () => server.stop() };
  },
};

function programOf(name, program) {
  return join(dirname(createRequire(import.meta.url).resolve(`${name}/package.json`)), program);
}

for (const [name, open] of Object.entries(DATABASES)) {
  describe(`the service on ${name}`, function () {
    this.timeout(180_000);
    let database, options;
    const children = [];

    const node = async (...args) => (await promisify(execFile)(process.execPath, args, options)).stdout;
    const rowan = (...args) => node(programOf('@rowan-orm/cli', 'bin/rowan.js'), ...args);

    async function start() {
      const command = [programOf('jiti', 'lib/jiti-cli.mjs'), 'src/main.ts'];
      const child = spawn(process.execPath, command, { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
      children.push(child);
      const exited = once(child, 'exit');
      const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), exited]);
      expect(line).to.match(/^Listening on /);
      return {
        address: line.split(' ').at(-1),
        stop: async () => child.kill('SIGTERM') && (await exited)[0],
      };
    }

    before(async function () {
      database = await open(this);
      const env = { ...process.env, DATABASE_URL: database.url, TEST_DATABASE_URL: database.url, PORT: '0' };
      options = { cwd: dirname(import.meta.dirname), env };
      await rowan('db', 'create');
      await rowan('migrate');
    });

    after(async () => {
      try {
        for (const child of children) child.kill('SIGKILL');
        if (options) await rowan('db', 'drop');
      } finally {
        await database?.stop();
      }
    });

    it("passes the tracker's tests", async () => {
      const report = await node(
        programOf('mocha', 'bin/mocha.js'),
        '--reporter=json',
        'test/tracker.test.js',
      );
      expect(JSON.parse(report).stats.passes).to.be.above(0);
    });

    it('works off its queue from two processes, and stops when it is told to', async () => {
      const services = await Promise.all([start(), start()]);
      const acme = await signUp(services[0].address, 'Acme');
      const { body: project } = await acme.post('/projects', {
        name: 'Launch',
        tasks: [{ title: 'Build', hours: 8 }],
      });
      const jobs = await Promise.all(
        Array.from({ length: 6 }, () => acme.post(`/projects/${project.id}/reports`)),
      );
      for (const {
        body: { id },
      } of jobs) {
        let job;
        while ((job = (await acme.get(`/reports/${id}`)).body).state === 'waiting') await sleep(20);
        expect(job.report).to.equal('Launch: 0 done, 8 hours left');
      }
      expect(await Promise.all(services.map(({ stop }) => stop()))).to.eql([0, 0]);
    });

    it('has a migration that agrees with the models, and can be undone', async () => {
      expect(await rowan('check')).to.match(/agree/);
      await rowan('migrate', 'undo');
      expect((await rejection(rowan('check'))).code).to.equal(3);
    });
  });
}
