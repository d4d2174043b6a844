const { getEventListeners } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const Rowan = require('@rowan-orm/core');
const {
  ability,
  chapter,
  expect,
  rejection,
  section,
  SERVER,
  setup,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');
const { startProxy } = require('@rowan-orm/test-harness/servers');
const { connectionsInUse, defineNote, gate, withNotes } = require('./support/fixtures');

const { ConnectionLostError, TimeoutError, TransactionRolledBackError } = Rowan;

/** Longer than a test may take, so a test passes only if the statement is really stopped. */
const FOR_EVER = 60;

chapter('faults', () => {
  setup(withNotes);

  section('signal and timeout', () => {
    test('keep a statement from starting', async ({ Note, bodies }) => {
      const reason = new Error('the client left');
      const error = await rejection(
        Note.create({ body: 'a' }, { signal: AbortSignal.abort(reason) }),
        Rowan.QueryAbortedError,
      );
      expect(error.cause).to.equal(reason);
      expect(await bodies()).to.deep.equal([]);
    });

    test('leave at most one listener on a signal that many statements share', async ({ Note }) => {
      const { signal } = new AbortController();
      const counting = Promise.all(Array.from({ length: 20 }, () => Note.count({ signal })));
      await Note.count({ signal });
      expect(getEventListeners(signal, 'abort')).to.have.length(1);
      await counting;
    });

    test('end the wait for a connection', async ({ open }) => {
      const sequelize = open({ pool: { max: 1 } });
      await sequelize.transaction(() => rejection(sequelize.transaction({ timeout: 50 }), TimeoutError));
      expect(await sequelize.transaction(async () => 'works')).to.equal('works');
    });

    section('on the server', { needs: [ability('sleep')], options: { pool: { max: 1 } } }, () => {
      test('stop the statement and keep the connection', async ({ sequelize, abilities, Note }) => {
        await rejection(
          sequelize.query(abilities.sleep(FOR_EVER), { timeout: 100 }),
          TimeoutError,
          /timeout of 100 ms/,
        );
        await rejection(
          sequelize.query(abilities.sleep(FOR_EVER), { signal: AbortSignal.timeout(100) }),
          Rowan.QueryAbortedError,
        );
        expect(await Note.count()).to.equal(0);
        expect(sequelize.connectionManager.statistics()[0].closed).to.equal(0);
      });

      test("never hit the connection's next user", async ({ sequelize, abilities }) => {
        for (let timeout = 1; timeout <= 12; timeout++) {
          const [, next] = await Promise.allSettled([
            sequelize.query(abilities.sleep(0.005), { timeout }),
            sequelize.query(abilities.sleep(0.02)),
          ]);
          expect(next.reason).to.equal(undefined);
        }
      });

      test('stop a stream', async ({ sequelize, abilities, Note }) => {
        await rejection(sequelize.stream(abilities.sleep(FOR_EVER), { timeout: 100 }).next(), TimeoutError);
        expect(await Note.count()).to.equal(0);
      });
    });

    test(
      'leave a write that waited for a lock undone',
      { needs: [SEVERAL_CONNECTIONS] },
      async ({ sequelize, Note }) => {
        const note = await Note.create({ body: 'a', stars: 0 });
        const where = { id: note.id };
        await sequelize.transaction(async (transaction) => {
          await Note.update({ stars: 1 }, { where, transaction });
          await rejection(
            Note.update({ stars: 2 }, { where, timeout: 150 }),
            TimeoutError,
            /timeout of 150 ms/,
          );
        });
        await sleep(50);
        expect((await note.reload()).stars).to.equal(1);
      },
    );
  });

  section('a conflict between transactions', { needs: [SEVERAL_CONNECTIONS] }, () => {
    /** Each reads both rows, waits until the other has, and then writes them in its own order. */
    function crossing(sequelize, Note, options) {
      const haveRead = [gate(), gate()];
      return [0, 1].map((side) =>
        sequelize.transaction({ isolationLevel: 'SERIALIZABLE', ...options }, async (transaction) => {
          const notes = await Note.findAll({ order: [['id', side ? 'DESC' : 'ASC']], transaction });
          haveRead[side].open();
          await Promise.all(haveRead);
          for (const note of notes) await note.update({ stars: note.stars + 1 }, { transaction });
        }),
      );
    }

    setup(
      async ({ Note }) =>
        void (await Note.bulkCreate([
          { body: 'a', stars: 0 },
          { body: 'b', stars: 0 },
        ])),
    );

    test('fails one of them with a retryable error', async ({ sequelize, Note }) => {
      const failures = (await Promise.allSettled(crossing(sequelize, Note))).flatMap(
        ({ reason }) => reason ?? [],
      );
      expect(failures).to.have.length(1);
      expect(failures[0]).to.be.instanceOf(Rowan.DatabaseError).and.include({ retryable: true });
      expect(await Note.sum('stars')).to.equal(2);
    });

    test('is run again under retryOnConflict', async ({ sequelize, Note }) => {
      await Promise.all(crossing(sequelize, Note, { retryOnConflict: true }));
      expect(await Note.sum('stars')).to.equal(4);
    });

    test('is the only thing that retryOnConflict repeats', async ({ sequelize, Note }) => {
      let tries = 0;
      const work = (transaction) => Note.create({ body: 'a', stars: ++tries }, { transaction });
      await rejection(sequelize.transaction({ retryOnConflict: true }, work), Rowan.UniqueConstraintError);
      expect(tries).to.equal(1);
    });
  });

  section('a killed session', { needs: [ability('killSession')], options: { pool: { max: 1 } } }, () => {
    const idOf = async (sequelize, abilities, options) =>
      Object.values(await sequelize.query(abilities.sessionId(), { plain: true, ...options }))[0];

    test('is replaced when it was idle', async ({ sequelize, abilities, Note }) => {
      await abilities.killSession(await idOf(sequelize, abilities));
      expect(await Note.count()).to.equal(0);
      await abilities.killSession(await idOf(sequelize, abilities));
      await sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction }));
      expect(await Note.count()).to.equal(1);
    });

    test(
      'fails its running statement',
      { needs: [ability('sleep')] },
      async ({ sequelize, abilities, Note }) => {
        const id = await idOf(sequelize, abilities);
        const failed = rejection(sequelize.query(abilities.sleep(FOR_EVER)), ConnectionLostError);
        await sleep(100);
        await abilities.killSession(id);
        await failed;
        expect(await Note.count()).to.equal(0);
      },
    );

    test('loses its whole transaction, and says so', async ({ sequelize, abilities, Note, bodies }) => {
      const transaction = await sequelize.transaction();
      await Note.create({ body: 'a' }, { transaction });
      await abilities.killSession(await idOf(sequelize, abilities, { transaction }));
      await sleep(100);
      await rejection(Note.create({ body: 'b' }, { transaction }), ConnectionLostError);
      await rejection(Note.create({ body: 'c' }, { transaction }), TransactionRolledBackError);
      await rejection(transaction.commit(), TransactionRolledBackError);
      expect(await bodies()).to.deep.equal([]);
    });
  });

  section('a bad network', { needs: [SERVER] }, () => {
    setup(async ({ database, open, defer }) => {
      const proxy = await startProxy(database.options);
      defer(proxy.stop);
      const remote = open({ ...proxy.address, pool: { max: 1, acquire: 1500 } });
      await remote.authenticate();
      return { proxy, remote, RemoteNote: defineNote(remote) };
    });

    test('has a read repeated', async ({ proxy, RemoteNote }) => {
      proxy.loseNextAnswer();
      expect(await RemoteNote.count()).to.equal(0);
    });

    test('never has a write repeated, even when retry matches', async ({ proxy, remote, Note }) => {
      proxy.loseNextAnswer();
      const write = remote.query('INSERT INTO notes (stars) VALUES (1)', {
        retry: { max: 5, match: [Error] },
      });
      expect(await rejection(write, ConnectionLostError)).to.include({ outcomeUnknown: true });
      expect(await Note.count()).to.equal(1);
    });

    test("reports that a commit's outcome is unknown", async ({ proxy, remote, RemoteNote, bodies }) => {
      const ran = [];
      const work = async (transaction) => {
        ran.push('work');
        transaction.afterCommit(() => ran.push('afterCommit'));
        await RemoteNote.create({ body: 'a' }, { transaction });
        proxy.loseNextAnswer();
      };
      await rejection(
        remote.transaction({ retryOnConflict: { match: [Error] } }, work),
        Rowan.CommitUnknownError,
        /may or may not be saved/,
      );
      expect(ran).to.deep.equal(['work']);
      expect(await bodies()).to.deep.equal(['a']);
      expect(await RemoteNote.count()).to.equal(1);
    });

    test('reports a rollback when the wire was cut before the commit', async ({
      proxy,
      remote,
      RemoteNote,
      bodies,
    }) => {
      const work = async (transaction) => {
        await RemoteNote.create({ body: 'a' }, { transaction });
        proxy.cut();
        await sleep(100);
      };
      await rejection(remote.transaction(work), TransactionRolledBackError);
      expect(await bodies()).to.deep.equal([]);
    });

    test('fails a stream and frees its connection', async ({ proxy, remote }) => {
      proxy.loseNextAnswer();
      await rejection(remote.stream('SELECT * FROM notes').next(), ConnectionLostError);
      expect(connectionsInUse(remote)).to.equal(0);
    });

    test('that stalls ends in typed errors, and then recovers', async ({ proxy, remote, RemoteNote }) => {
      proxy.stall();
      const error = await rejection(RemoteNote.create({ body: 'a' }, { timeout: 100 }), TimeoutError);
      expect(error.outcomeUnknown).to.equal(true);
      await rejection(remote.authenticate(), Rowan.ConnectionError);
      proxy.resume();
      proxy.cut();
      await sleep(100);
      expect(await RemoteNote.count()).to.equal(0);
    });

    test('that stalls does not keep close() from ending', async ({ proxy, remote }) => {
      proxy.stall();
      await remote.close();
      expect(remote.connectionManager.statistics()[0]).to.include({ size: 0, closed: 1 });
    });
  });

  test(
    'a restart keeps what was committed, and nothing else',
    { needs: [ability('restartServer')], timeout: 90_000 },
    async ({ sequelize, abilities, Note, bodies }) => {
      await Promise.all([...'abc'].map((body) => Note.create({ body })));
      const transaction = await sequelize.transaction();
      await Note.create({ body: 'd' }, { transaction });
      await abilities.restartServer();
      await rejection(transaction.commit(), TransactionRolledBackError);
      await Note.create({ body: 'e' });
      expect(await bodies()).to.deep.equal([...'abce']);
    },
  );
});
