const { AsyncLocalStorage } = require('node:async_hooks');
const { setImmediate: nextTurn } = require('node:timers/promises');
const Rowan = require('@rowan-orm/core');
const {
  ability,
  chapter,
  expect,
  lacks,
  rejection,
  section,
  SERVER,
  setup,
  test,
} = require('@rowan-orm/test-harness');
const { startProxy } = require('@rowan-orm/test-harness/servers');
const fc = require('fast-check');
const { connectionsInUse, defineNote, listen, withNotes } = require('./support/fixtures');

const { ConnectionLostError, DatabaseError, DataTypes, TimeoutError, UniqueConstraintError } = Rowan;

const BATCHES = ability('batches');
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** An instance with one connection, behind a relay that counts its round trips. */
async function behindProxy({ database, open, defer }, options) {
  const proxy = await startProxy(database.options);
  defer(proxy.stop);
  const remote = open({ ...proxy.address, pool: { max: 1 }, ...options });
  await remote.transaction(async () => {});
  async function trips(work) {
    const before = proxy.roundTrips();
    await work();
    return proxy.roundTrips() - before;
  }
  return { proxy, remote, RemoteNote: defineNote(remote), trips };
}

chapter('round trips', () => {
  test('the option pipeline is refused by name', { needs: [lacks(BATCHES)] }, async ({ open }) => {
    await rejection(() => open({ pipeline: true }), Rowan.UnsupportedFeatureError, /pipeline/);
  });

  section('of a transaction', { needs: [BATCHES, SERVER] }, () => {
    setup(withNotes);
    setup((context) => behindProxy(context, { pipeline: undefined }));

    test('are not spent on its start', async ({ remote, RemoteNote, trips, record, bodies }) => {
      const write = (body) =>
        remote.transaction((transaction) => RemoteNote.create({ body }, { transaction }));
      expect(await trips(() => write('a'))).to.equal(2);
      expect(await trips(() => remote.transaction(async () => {}))).to.equal(1);
      const logged = await record(() => write('b'));
      expect(logged.map((sql) => sql.split(/\W/)[0])).to.deep.equal(['START', 'INSERT', 'COMMIT']);
      expect(await bodies()).to.deep.equal(['a', 'b']);
    });

    test('are one for each statement under pipeline: false', async (context) => {
      const { remote, RemoteNote, trips } = await behindProxy(context, { pipeline: false });
      const work = (transaction) => RemoteNote.findAndCountAll({ transaction });
      expect(await trips(() => remote.transaction(work))).to.equal(4);
    });

    test('leave the first statement inside it, however that is sent', async ({
      remote,
      RemoteNote,
      bodies,
    }) => {
      const insert = "INSERT INTO notes (body) VALUES ('a')";
      const firsts = [
        (transaction) => RemoteNote.create({ body: 'a' }, { transaction }),
        (transaction) => remote.query(`${insert}; SELECT 1`, { transaction }),
        (transaction) => transaction.connection.query(insert),
        (transaction) => nextTurn().then(() => remote.query(insert, { transaction })),
        (transaction) =>
          remote.transaction({ transaction }, (own) => remote.query(insert, { transaction: own })),
        async (transaction) => {
          for await (const note of RemoteNote.stream({ transaction })) expect.fail(note.body);
          await remote.query(insert, { transaction });
        },
      ];
      for (const first of firsts) {
        const work = async (transaction) => {
          await first(transaction);
          expect(await RemoteNote.count({ transaction })).to.equal(1);
          throw new Error('undo');
        };
        await rejection(remote.transaction(work), /^undo$/);
        expect(await bodies()).to.deep.equal([]);
      }
    });

    test('keep its isolation level, and its first statement takes the snapshot', async ({
      remote,
      RemoteNote,
      Note,
    }) => {
      for (const body of ['a', 'b', 'c']) {
        await remote.transaction({ isolationLevel: 'REPEATABLE READ' }, async (transaction) => {
          const before = await RemoteNote.count({ transaction });
          await Note.create({ body });
          expect(await RemoteNote.count({ transaction })).to.equal(before);
        });
      }
    });

    test('start it without a statement once the callback waits', async ({ proxy, remote }) => {
      const before = proxy.roundTrips();
      await remote.transaction(async () => {
        while (proxy.roundTrips() === before) await nextTurn();
      });
      expect(proxy.roundTrips() - before).to.equal(2);
    });

    test('move it to another connection if the first is lost', async ({
      proxy,
      remote,
      RemoteNote,
      bodies,
    }) => {
      let calls = 0;
      proxy.loseNextAnswer();
      await remote.transaction(async (transaction) => {
        calls++;
        await RemoteNote.create({ body: 'a' }, { transaction });
        expect(await bodies()).to.deep.equal([]);
      });
      expect([calls, await bodies(), connectionsInUse(remote)]).to.deep.equal([1, ['a'], 0]);
    });

    test('run nothing if it cannot start at all', async ({ proxy, remote, RemoteNote, bodies }) => {
      const work = async (transaction) => {
        proxy.refuse();
        await rejection(RemoteNote.create({ body: 'a' }, { transaction }), Rowan.ConnectionError);
        proxy.resume();
        await rejection(RemoteNote.create({ body: 'b' }, { transaction }), Rowan.TransactionRolledBackError);
      };
      await rejection(remote.transaction(work), Rowan.TransactionRolledBackError);
      expect([await bodies(), connectionsInUse(remote)]).to.deep.equal([[], 0]);
    });

    test("report its first statement's error as that statement's", async ({ remote, RemoteNote, Note }) => {
      await Note.create({ body: 'a' });
      const work = (transaction) => RemoteNote.create({ body: 'a' }, { transaction });
      expect((await rejection(remote.transaction(work), UniqueConstraintError)).sql).to.match(/^INSERT/);
      expect(await RemoteNote.count()).to.equal(1);
    });
  });

  section('of a find', { needs: [BATCHES, SERVER] }, () => {
    setup(async (context) => {
      const relayed = await behindProxy(context, { pipeline: undefined });
      const { remote, RemoteNote } = relayed;
      const names = ['tags', 'links', 'marks'];
      for (const name of names)
        RemoteNote.hasMany(remote.define(name, { n: DataTypes.INTEGER }, { timestamps: false }), {
          as: name,
        });
      await remote.sync();
      const children = Object.fromEntries(names.map((name, n) => [name, [{ n }, { n }]]));
      await RemoteNote.create({ body: 'a', ...children }, { include: names });
      return { ...relayed, names };
    });

    test('are shared by its further statements in a transaction', async ({
      remote,
      RemoteNote,
      names,
      trips,
    }) => {
      await remote.transaction(async (transaction) => {
        await RemoteNote.count({ transaction });
        let found;
        const counting = async () => (found = await RemoteNote.findAndCountAll({ transaction }));
        expect(await trips(counting)).to.equal(1);
        expect([found.count, found.rows[0].body]).to.deep.equal([1, 'a']);
        for (const separate of [undefined, true]) {
          const include = names.map((association) => ({ association, separate }));
          const finding = async () =>
            ([found] = await RemoteNote.findAll({ include, limit: 5, transaction }));
          expect(await trips(finding)).to.equal(2);
          expect(names.flatMap((name) => found[name].map(({ n }) => n))).to.deep.equal([0, 0, 1, 1, 2, 2]);
        }
      });
    });

    test('are shared by those that would wait for a connection', async ({ RemoteNote, names, trips }) => {
      const busy = () => Promise.all([RemoteNote.count(), RemoteNote.findAndCountAll()]);
      expect(await trips(busy)).to.equal(2);
      expect(await trips(() => RemoteNote.findAll({ include: names, limit: 5 }))).to.equal(3);
    });

    test('are not shared in a transaction by statements that each have a timeout', async (context) => {
      const timeout = 15_000;
      for (const [options, call] of [
        [{}, { timeout }],
        [{}, { retry: { timeout } }],
        [{ query: { timeout } }],
      ]) {
        const { remote, RemoteNote, trips } = await behindProxy(context, { pipeline: undefined, ...options });
        await remote.transaction(async (transaction) => {
          await RemoteNote.count({ transaction });
          expect(await trips(() => RemoteNote.findAndCountAll({ ...call, transaction }))).to.equal(2);
        });
      }
    });

    test('report the error of the statement that failed', async ({ remote, RemoteNote }) => {
      const find = (transaction) =>
        RemoteNote.findAndCountAll({ order: remote.literal('absent'), transaction });
      await rejection(remote.transaction(find), DatabaseError, /absent/);
      await rejection(Promise.all([RemoteNote.count(), find()]), DatabaseError, /absent/);
      expect(await RemoteNote.count()).to.equal(1);
    });
  });

  section('under the option pipeline', { needs: [BATCHES, SERVER] }, () => {
    setup(withNotes);
    setup((context) => behindProxy(context, { pipeline: true }));

    test('are shared by different callers', async ({ RemoteNote, trips }) => {
      const write = (round) => times(8, (stars) => RemoteNote.create({ body: `${round} ${stars}`, stars }));
      const read = () =>
        times(8, async (stars) => {
          const notes = await RemoteNote.findAll({ where: { stars } });
          expect([...new Set(notes.map((note) => note.stars))]).to.deep.equal([stars]);
        });
      for (const calls of [write, read]) {
        // On a busy machine any statement may be slow, and is then sent again alone.
        let fewest = Infinity;
        for (let round = 0; round < 40 && fewest > 1; round++)
          fewest = Math.min(fewest, await trips(() => Promise.all(calls(round))));
        expect(fewest).to.equal(1);
      }
    });

    test('are not shared by raw SQL, or where a hook sees the connection', async ({
      remote,
      RemoteNote,
      trips,
    }) => {
      expect(await trips(() => Promise.all(times(3, () => remote.query('SELECT 1'))))).to.equal(3);
      for (const type of ['afterPoolAcquire', 'beforeQuery']) {
        remote.addHook(type, 'watching', () => {});
        expect(await trips(() => Promise.all(times(3, () => RemoteNote.count())))).to.equal(3);
        remote.removeHook(type, 'watching');
      }
    });

    test('give each caller its own result or error', async ({ RemoteNote, Note, bodies }) => {
      const call = fc.tuple(
        fc.constantFrom('write', 'write', 'read', 'misread'),
        fc.constantFrom(...'abcdef'),
      );
      const start = ([kind, body]) => {
        if (kind === 'write') return RemoteNote.create({ body });
        return RemoteNote.findAll({ where: { body }, attributes: [kind === 'read' ? 'body' : 'absent'] });
      };
      const property = fc.asyncProperty(fc.array(call, { minLength: 2, maxLength: 24 }), async (calls) => {
        await Note.destroy({ where: {} });
        const written = [];
        (await Promise.allSettled(calls.map(start))).forEach(({ value, reason }, index) => {
          const [kind, body] = calls[index];
          if (kind === 'misread') expect(reason.message).to.include('absent');
          else if (kind === 'read') expect(value.filter((note) => note.body !== body)).to.deep.equal([]);
          else if (reason) expect(reason.fields).to.deep.equal({ body });
          else written.push(value.body);
        });
        const wanted = new Set(calls.filter(([kind]) => kind === 'write').map(([, body]) => body));
        expect(await bodies())
          .to.deep.equal(written.sort())
          .and.to.deep.equal([...wanted].sort());
      });
      await fc.assert(property, { seed: 19, numRuns: 12 });
    });

    test('keep the order of calls on a pool of one', async ({ remote, RemoteNote }) => {
      const calls = [
        RemoteNote.count(),
        remote.query("INSERT INTO notes (body) VALUES ('a')"),
        RemoteNote.count(),
      ];
      const [before, , after] = await Promise.all(calls);
      expect([before, after]).to.deep.equal([0, 1]);
    });

    test('keep the place of a call that has a timeout', async ({ RemoteNote }) => {
      const sent = [];
      const write = (body, timeout) =>
        RemoteNote.create({ body }, { timeout, logging: () => sent.push(body) });
      await Promise.all([write('a', 15_000), write('b')]);
      expect(sent).to.deep.equal(['a', 'b']);
    });

    test(
      'stay inside a raw transaction on a pool of one',
      { needs: [ability('rawBegin')] },
      async ({ remote, RemoteNote, bodies }) => {
        await remote.query('BEGIN');
        const writes = times(40, (index) => RemoteNote.create({ body: `note ${index}` }));
        await writes[0];
        await Promise.all([remote.query('ROLLBACK'), ...writes]);
        expect(await bodies()).to.deep.equal([]);
      },
    );

    test('let many callers read their own writes', async ({ open, Note }) => {
      const Shared = defineNote(open({ pipeline: true, pool: { max: 3 } }));
      const total = await Note.create({ body: 'total', stars: 0 });
      const caller = async (id) => {
        const where = { body: `caller ${id}` };
        await Shared.create(where);
        for (let stars = 1; stars <= 3; stars++) {
          await Shared.update({ stars }, { where });
          await Shared.increment('stars', { where: { id: total.id } });
          expect(await Shared.findOne({ where, raw: true })).to.include({ ...where, stars });
        }
      };
      await Promise.all(times(30, caller));
      expect((await total.reload()).stars).to.equal(90);
    });

    test("log each statement once, in its caller's context", async ({ RemoteNote, defer }) => {
      const [storage, logged] = [new AsyncLocalStorage(), []];
      defer(() => storage.disable());
      const [starts, ends] = [listen('rowan:query:start', defer), listen('rowan:query:end', defer)];
      const logging = () => logged.push(storage.getStore());
      const write = (body, index) => storage.run(index, () => RemoteNote.create({ body }, { logging }));
      await Promise.allSettled([...'aabc'].map(write));
      expect([logged.sort(), starts.length, ends.length]).to.deep.equal([[0, 1, 2, 3], 4, 4]);
    });

    section('while a row is locked', () => {
      setup(async ({ open, Note }) => {
        await Note.bulkCreate([...'ab'].map((body) => ({ body, stars: 0 })));
        const Shared = defineNote(open({ pipeline: true, pool: { max: 2 } }));
        const add = (body, options) => Shared.increment('stars', { where: { body }, ...options });
        const stars = async () => (await Note.findAll({ order: ['body'] })).map((note) => note.stars);
        const lock = (transaction) => Note.increment('stars', { where: { body: 'a' }, transaction });
        return { add, stars, lock };
      });

      test('do not keep the others behind the write that waits', async ({ sequelize, add, stars, lock }) => {
        let waiting;
        await sequelize.transaction(async (transaction) => {
          await lock(transaction);
          const before = add('b');
          waiting = add('a');
          await Promise.all([before, add('b'), add('b')]);
        });
        await waiting;
        expect(await stars()).to.deep.equal([2, 3]);
      });

      test("keep a timeout and an abort to their own caller's write", async ({
        sequelize,
        add,
        stars,
        lock,
      }) => {
        await sequelize.transaction(async (transaction) => {
          await lock(transaction);
          await Promise.all([
            add('b'),
            rejection(add('a', { timeout: 5 }), TimeoutError),
            add('b'),
            rejection(add('a', { signal: AbortSignal.timeout(100) }), Rowan.QueryAbortedError),
            add('b', { timeout: 15_000 }),
          ]);
        });
        expect(await stars()).to.deep.equal([1, 3]);
      });
    });

    test('have reads repeated and writes reported as unknown when they are lost', async ({
      proxy,
      RemoteNote,
      Note,
    }) => {
      proxy.loseNextAnswer();
      expect(await Promise.all(times(3, () => RemoteNote.count()))).to.deep.equal([0, 0, 0]);
      proxy.loseNextAnswer();
      const write = (body) => rejection(RemoteNote.create({ body }), ConnectionLostError);
      const errors = await Promise.all([...'abc'].map(write));
      const facts = errors.map(({ outcomeUnknown, original }) => [outcomeUnknown, original.parameters[0]]);
      expect(facts).to.deep.equal([...'abc'].map((body) => [true, body]));
      expect(await Note.count()).to.be.at.most(3);
    });

    test('end in timeouts when the network stalls', async ({ proxy, remote, RemoteNote }) => {
      proxy.stall();
      const write = (body) => rejection(RemoteNote.create({ body }, { timeout: 500 }), TimeoutError);
      const errors = await Promise.all([...'ab'].map(write));
      expect(errors.map(({ outcomeUnknown }) => outcomeUnknown)).to.deep.equal([true, true]);
      expect(connectionsInUse(remote)).to.equal(0);
    });

    test('are finished before close() ends', async ({ remote, RemoteNote, bodies }) => {
      const writes = Promise.all([...'abc'].map((body) => RemoteNote.create({ body })));
      await remote.close();
      await writes;
      expect(await bodies()).to.deep.equal([...'abc']);
    });
  });
});
