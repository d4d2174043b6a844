const assert = require('node:assert/strict');
const { bundle } = require('../support/bundle');
const { startWorkerOrSkip } = require('../support/miniflare');

const numbered = (count, name) => Array.from({ length: count }, (_, at) => name(at));

describe('the bundled worker, in workerd', function () {
  this.timeout(300_000);
  let worker;
  let built;

  const get = async () => await (await fetch(new URL('/authors', worker.url))).json();
  const booksOf = async (name) => (await get()).find((author) => author.name === name)?.books;
  async function post(body) {
    const response = await fetch(new URL('/authors', worker.url), {
      method: 'POST',
      body: JSON.stringify(body),
    });
    return { status: response.status, body: await response.json() };
  }

  before(async function () {
    built = await bundle("export { default } from './src/worker.mjs';");
    worker = await startWorkerOrSkip(this, built.code, { d1Databases: ['DB'] });
    const { setUp } = await import('../src/set-up.mjs');
    await setUp(await worker.miniflare.getD1Database('DB'));
  });
  after(() => worker?.stop());

  it('stores and serves rows', async () => {
    const { status, body } = await post({ name: 'Austen', titles: ['Persuasion', 'Emma'] });
    assert.equal(status, 201);
    assert.deepEqual(
      body.map(({ id }) => typeof id),
      ['number', 'number'],
    );
    assert.deepEqual(await booksOf('Austen'), [{ title: 'Emma' }, { title: 'Persuasion' }]);
  });

  it('validates with the one function of validator.js that it was given', async () => {
    assert.deepEqual(await post({ name: 'Nobody', email: 'nowhere' }), {
      status: 422,
      body: { errors: ['Validation isEmail on email failed'] },
    });
    assert.equal((await post({ name: 'Somebody', email: 'some@example.com' })).status, 201);
  });

  it('keeps the batches of concurrent requests apart', async () => {
    const titlesOf = (writer) => numbered(60, (at) => `${writer}-${at}`);
    // Every other request ends with a title that it has already, far into its batch.
    const writes = numbered(10, (at) =>
      post({ name: 'Many', titles: [...titlesOf(at), ...(at % 2 ? [`${at}-0`] : [])] }),
    );
    const [written] = await Promise.all([Promise.all(writes), Promise.all(numbered(10, get))]);
    assert.deepEqual(
      written.map(({ status }) => status),
      numbered(10, (at) => (at % 2 ? 422 : 201)),
    );
    assert.deepEqual(
      written[4].body.map(({ title }) => title),
      titlesOf(4),
    );
    const stored = (await booksOf('Many')).map(({ title }) => title);
    assert.deepEqual(stored.sort(), [0, 2, 4, 6, 8].flatMap(titlesOf).sort());
  });

  it('holds no schema engine, no SQLite library and no other validator', () => {
    const unwanted =
      /schema\/(apply|diff|describe|interface|objects)\/|sqlite.*schema\/|libsql|sqlite3|isTaxID|corrections\/table/;
    assert.deepEqual(
      built.files.filter((file) => unwanted.test(file)),
      [],
    );
    assert.ok(built.files.some((file) => file.includes('isEmail')));
  });
});
