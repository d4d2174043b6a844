// The service runs in this process, and each test in a transaction that is rolled back.
import { expect } from '@rowan-orm/test-harness';
import { createJiti } from 'jiti';
import { clientOf, signUp } from './client.js';

const load = (file) => createJiti(import.meta.url).import(`../src/${file}.ts`);

describe('the tracker', function () {
  this.timeout(120_000);
  let sequelize, Job, runNextJob, app, address, acme, rival;

  before(async () => {
    process.env.DATABASE_URL = process.env.TEST_DATABASE_URL ?? 'sqlite::memory:';
    ({ sequelize } = await load('database'));
    ({ Job } = await load('models/index'));
    ({ runNextJob } = await load('queue'));
    await sequelize.sync();
    app = (await load('app')).buildApp();
    address = await app.listen({ host: '127.0.0.1', port: 0 });
  });
  after(async () => {
    await app?.close();
    await sequelize?.close();
  });

  beforeEach(async () => {
    await sequelize.beginTestTransaction();
    [acme, rival] = await Promise.all([signUp(address, 'Acme'), signUp(address, 'Rival')]);
  });
  afterEach(() => sequelize.rollbackTestTransaction());

  const titlesOf = ({ body }) => body.tasks.map(({ title }) => title);
  const namesOf = ({ body }) => body.projects.map(({ name }) => name);

  async function launch(client = acme) {
    const { body: label } = await client.post('/labels', { name: 'urgent' });
    const tasks = [
      { title: 'Design', state: 'done' },
      { title: 'Build', hours: 8, labels: [{ id: label.id }] },
    ];
    const { status, body: project } = await client.post('/projects', { name: 'Launch', tasks });
    expect(status).to.equal(201);
    return { label, project, path: `/projects/${project.id}` };
  }

  describe('a project', () => {
    it('is stored and edited as a whole', async () => {
      const { label, project, path } = await launch();
      const { id, ...build } = project.tasks[1];
      expect(build).to.eql({ title: 'Build', state: 'open', hours: 8, labels: [label] });

      const tasks = [{ id, title: 'Build it', labels: [] }, { title: 'Ship' }];
      const { body } = await acme.put(path, { name: 'Relaunch', tasks });
      expect(body.tasks.map(({ title }) => title)).to.eql(['Build it', 'Ship']);
      expect(body.tasks[0]).to.deep.include({ id, hours: 8, labels: [] });
      expect(titlesOf(await acme.put(path, { name: 'Renamed' }))).to.eql(['Build it', 'Ship']);
    });

    it('stays as it was when a part is refused', async () => {
      const { project, path } = await launch();
      const { body: other } = await acme.post('/projects', { name: 'Other', tasks: [{ title: 'Theirs' }] });
      const tasks = [{ title: 'New' }, { id: other.tasks[0].id, title: 'Mine' }];
      expect((await acme.put(path, { name: 'Renamed', tasks })).status).to.equal(422);
      expect((await acme.get(path)).body).to.eql(project);
    });

    it('is checked by the models', async () => {
      const { status, body } = await acme.post('/projects', {
        name: 'Launch',
        tasks: [{ hours: 0, orgId: 1 }],
      });
      expect([status, Object.keys(body.fields).sort()]).to.eql([422, ['hours', 'orgId', 'title']]);
      const { project, path } = await launch();
      const task = { id: project.tasks[0].id, title: 'Twice' };
      expect((await acme.put(path, { name: 'Launch', tasks: [task, task] })).status).to.equal(400);
      expect(await acme.post('/labels', { name: 'urgent' })).to.eql({
        status: 409,
        body: { error: 'That name is taken' },
      });
    });

    it('is restored with just the tasks that went with it', async () => {
      const { project, path } = await launch();
      const [{ id, title }] = project.tasks;
      await acme.put(path, { name: 'Launch', tasks: [{ id, title }] });
      expect((await acme.delete(path)).status).to.equal(204);
      expect((await acme.patch(`/tasks/${id}`, { hours: 2 })).status).to.equal(404);
      expect(titlesOf(await acme.post(`${path}/restore`))).to.eql(['Design']);
      expect((await acme.patch(`/tasks/${id}`, { hours: 2 })).body).to.eql({
        id,
        title,
        state: 'done',
        hours: 2,
      });
    });

    it('is listed in pages', async () => {
      await Promise.all(['C', 'A', 'B'].map((name) => acme.post('/projects', { name })));
      const first = await acme.get('/projects?limit=2');
      expect([namesOf(first), namesOf(await acme.get(`/projects?after=${first.body.next}`))]).to.eql([
        ['A', 'B'],
        ['C'],
      ]);
      expect((await acme.get('/projects?after=nonsense')).status).to.equal(400);
    });
  });

  describe('an organization', () => {
    it('needs its key', async () => {
      for (const key of [undefined, 'wrong'])
        expect((await clientOf(address, key).get('/projects')).status).to.equal(401);
    });

    it("reaches nothing of another's", async () => {
      const [{ label, project, path }] = await Promise.all([launch(acme), launch(rival)]);
      const { body: job } = await acme.post(`${path}/reports`);
      const responses = await Promise.all([
        rival.get(path),
        rival.put(path, { name: 'Ours' }),
        rival.delete(path),
        rival.post(`${path}/restore`),
        rival.post(`${path}/reports`),
        rival.get(`/reports/${job.id}`),
        rival.patch(`/tasks/${project.tasks[0].id}`, { title: 'Ours' }),
        rival.post('/projects', { name: 'Ours', tasks: [{ title: 'Borrow', labels: [{ id: label.id }] }] }),
      ]);
      expect(responses.map(({ status }) => status)).to.eql(Array(8).fill(404));
      expect([namesOf(await rival.get('/projects')), (await acme.get(path)).body]).to.eql([
        ['Launch'],
        project,
      ]);
    });
  });

  describe('a report', () => {
    it('is written once, for its own organization', async () => {
      const [{ path }] = await Promise.all([launch(acme), launch(rival)]);
      const { body: job } = await acme.post(`${path}/reports`);
      expect(job.state).to.equal('waiting');
      expect(await Promise.all([runNextJob(expect.fail), runNextJob(expect.fail)])).to.have.members([
        true,
        false,
      ]);
      const { body } = await acme.get(`/reports/${job.id}`);
      expect(body).to.eql({ id: job.id, state: 'done', report: 'Launch: 1 done, 8 hours left' });
    });

    it('is tried three times, with a pause', async () => {
      const { path } = await launch();
      const { body: job } = await acme.post(`${path}/reports`);
      await acme.delete(path);
      const errors = [];
      for (const state of ['waiting', 'waiting', 'failed']) {
        await Job.update({ runAt: new Date(0) }, { where: {}, filters: false });
        while (await runNextJob((error) => errors.push(error.name)));
        expect((await acme.get(`/reports/${job.id}`)).body.state).to.equal(state);
      }
      expect(errors).to.eql(Array(3).fill('SequelizeEmptyResultError'));
    });
  });
});
