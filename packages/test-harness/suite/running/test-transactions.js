const { once } = require('node:events');
const { createServer } = require('node:http');
const Rowan = require('@rowan-orm/core');
const harness = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { connectionsInUse, gate, withNotes } = require('./support/fixtures');

const {
  DatabaseError,
  DataTypes,
  Deferrable,
  ForeignKeyConstraintError,
  TimeoutError,
  UniqueConstraintError,
} = Rowan;
const { ability, chapter, expect, lacks, rejection, section, SERVER, setup, SEVERAL_CONNECTIONS, test } =
  harness;

const REFUSED = { code: 'ROWAN_TEST_TRANSACTION' };

chapter('a test transaction', { needs: ['savepoints'] }, () => {
  setup(async (context) => {
    const { sequelize } = context;
    const { Note, bodies } = await withNotes(context);
    /** Runs `work` as one test, and checks that it left nothing behind. */
    async function rolledBack(work, options = { patience: 0 }) {
      await sequelize.beginTestTransaction(options);
      try {
        await work();
      } finally {
        await sequelize.rollbackTestTransaction();
      }
      expect([await bodies(), connectionsInUse(sequelize)]).to.deep.equal([[], 0]);
    }
    return { Note, bodies, rolledBack };
  });

  test('covers a server that was started before it', async ({ Note, bodies, rolledBack, defer }) => {
    const server = createServer(async ({ url }, response) => {
      await Note.findOrCreate({ where: { body: url } });
      response.end((await bodies()).join());
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    defer(() => server.close().closeAllConnections());
    await rolledBack(async () => {
      await Note.create({ body: '/a' }, { transaction: null });
      const response = await fetch(`http://127.0.0.1:${server.address().port}/b`);
      expect(await response.text()).to.equal('/a,/b');
    });
  });

  test('nests, so that a suite can share rows', async ({ sequelize, Note, bodies, rolledBack }) => {
    await rolledBack(async () => {
      await Note.create({ body: 'shared' });
      for (const body of ['first', 'second']) {
        await sequelize.beginTestTransaction();
        await Note.create({ body });
        expect(await bodies()).to.deep.equal([body, 'shared']);
        await sequelize.rollbackTestTransaction();
      }
    });
    await rejection(sequelize.rollbackTestTransaction(), { code: 'ROWAN_TRANSACTION_NOT_STARTED' });
    await rejection(sequelize.beginTestTransaction({ patience: 'long' }), { code: 'ROWAN_INVALID_OPTION' });
    await rejection(sequelize.beginTestTransaction({ patiense: 5 }), /not patiense/);
  });

  test('a failed statement spoils nothing else', async ({ sequelize, Note, bodies, rolledBack }) => {
    await rolledBack(async () => {
      await Note.create({ body: 'a' });
      await rejection(Note.create({ body: 'a' }), UniqueConstraintError);
      await rejection(sequelize.query('SELECT * FROM absent'), DatabaseError);
      await Note.create({ body: 'b' });
      expect(await bodies()).to.deep.equal(['a', 'b']);
    });
  });

  test('but spoils its own transaction as usual', async ({
    sequelize,
    Note,
    bodies,
    rolledBack,
    capabilities,
  }) => {
    await rolledBack(async () => {
      const saving = sequelize.transaction(async (transaction) => {
        await Note.create({ body: 'a' }, { transaction });
        await rejection(Note.create({ body: 'a' }, { transaction }), UniqueConstraintError);
      });
      const aborts = capabilities.errorAbortsTransaction;
      await (aborts ? rejection(saving, Rowan.TransactionRolledBackError) : saving);
      expect(await bodies()).to.deep.equal(aborts ? [] : ['a']);
    });
  });

  test('hooks see no transaction, and afterCommit runs at the commit', async ({
    sequelize,
    Note,
    bodies,
    rolledBack,
  }) => {
    const seen = [];
    Note.afterCreate((_note, { transaction }) => void seen.push(transaction && !transaction.parent));
    await rolledBack(async () => {
      await Note.create({ body: 'a' });
      await sequelize.transaction({ isolationLevel: 'SERIALIZABLE' }, async (transaction) => {
        transaction.afterCommit(async () => seen.push(await bodies()));
        await Note.create({ body: 'b' }, { transaction });
      });
      expect(seen).to.deep.equal([undefined, true, ['a', 'b']]);
    });
  });

  test('concurrent transactions and statements end one by one', async ({
    sequelize,
    Note,
    bodies,
    rolledBack,
  }) => {
    const write = (body, fails) =>
      sequelize.transaction(async (transaction) => {
        const note = await Note.create({ body }, { transaction });
        await note.update({ stars: 1 }, { transaction });
        if (fails) throw new Error(body);
      });
    await rolledBack(async () => {
      await Promise.allSettled([
        write('a', true),
        write('b'),
        Note.create({ body: 'c' }),
        write('d', true),
        write('e'),
      ]);
      expect(await bodies()).to.deep.equal(['b', 'c', 'e']);
    }, {});
  });

  test('a stream keeps its rows while others write', async ({ Note, bodies, rolledBack }) => {
    await rolledBack(async () => {
      await Note.bulkCreate([{ body: 'a' }, { body: 'b' }]);
      for await (const { body } of Note.stream({ batchSize: 1 })) {
        await rejection(Note.create({ body }), UniqueConstraintError);
        await Note.create({ body: body + body });
      }
      expect(await bodies()).to.deep.equal(['a', 'aa', 'b', 'bb']);
    });
  });

  test(
    'a read-only transaction cannot write',
    { needs: ['readOnlyTransactions'] },
    async ({ sequelize, Note, rolledBack }) => {
      await rolledBack(async () => {
        const writing = sequelize.transaction({ readOnly: true }, (transaction) =>
          Note.create({}, { transaction }),
        );
        await rejection(writing, DatabaseError, /read-only/);
        await Note.create({ body: 'a' });
      });
    },
  );

  test('nothing that would commit gets through', async ({ sequelize, Note, bodies, rolledBack }) => {
    await rolledBack(async () => {
      for (const [body, ending] of [
        ['undone', 'ROLLBACK'],
        ['kept', 'commit work;'],
      ]) {
        await sequelize.query('BEGIN');
        await Note.create({ body });
        await sequelize.query(ending);
      }
      await rejection(sequelize.query('SELECT 1; COMMIT'), REFUSED);
      expect(await bodies()).to.deep.equal(['kept']);
      await Note.truncate();
      await Note.create({ body: 'after' });
    });
  });

  test(
    'a change of the schema is undone',
    { needs: ['transactionalDdl'] },
    async ({ sequelize, rolledBack }) => {
      await rolledBack(() => sequelize.define('pin', {}).sync());
      expect(await sequelize.getQueryInterface().tableExists('pins')).to.equal(false);
    },
  );

  test('or else refused', { needs: [lacks('transactionalDdl')] }, async ({ sequelize, Note, rolledBack }) => {
    await rolledBack(async () => {
      await Note.create({ body: 'a' });
      await rejection(sequelize.define('pin', {}).sync(), REFUSED, /commits at this CREATE/);
    });
  });

  test('work that outlives the test saves nothing', async ({ sequelize, Note, bodies }) => {
    await sequelize.beginTestTransaction({ patience: 0 });
    const running = Note.create({ body: 'a' }).then((note) => note.update({ stars: 1 }));
    const forgotten = await sequelize.transaction();
    await sequelize.rollbackTestTransaction();
    await running;
    await rejection(Note.create({ body: 'b' }, { transaction: forgotten }), REFUSED);
    await rejection(forgotten.commit(), REFUSED);
    expect(await bodies()).to.deep.equal([]);
  });

  test('close() rolls it back', { needs: [SEVERAL_CONNECTIONS] }, async ({ open, bodies }) => {
    const other = open();
    await other.beginTestTransaction();
    await other.query("INSERT INTO notes (body) VALUES ('a')");
    await other.close();
    expect(await bodies()).to.deep.equal([]);
  });

  test(
    'a timeout stops one statement',
    { needs: [ability('sleep')] },
    async ({ sequelize, Note, bodies, rolledBack, abilities }) => {
      await rolledBack(async () => {
        await Note.create({ body: 'a' });
        await rejection(sequelize.query(abilities.sleep(10), { timeout: 30 }), TimeoutError);
        expect(await bodies()).to.deep.equal(['a']);
      });
    },
  );

  test(
    'a lost connection fails the test',
    { needs: [ability('killSession')] },
    async ({ sequelize, Note, bodies, abilities }) => {
      await sequelize.beginTestTransaction();
      const [id] = Object.values(await sequelize.query(abilities.sessionId(), { plain: true }));
      await abilities.killSession(id);
      await rejection(async () => {
        for (;;) await Note.create({});
      }, DatabaseError);
      await rejection(sequelize.rollbackTestTransaction(), REFUSED, /ended early/);
      expect(await bodies()).to.deep.equal([]);
    },
  );

  test(
    'deferred constraints are checked at a commit',
    { needs: ['deferrableConstraints'] },
    async ({ sequelize, Note, rolledBack }) => {
      const references = { model: Note, key: 'id', deferrable: Deferrable.INITIALLY_DEFERRED };
      const Pin = await sequelize.define('pin', { noteId: { type: DataTypes.INTEGER, references } }).sync();
      await rolledBack(async () => {
        await rejection(Pin.create({ noteId: 7 }), ForeignKeyConstraintError);
        const transaction = await sequelize.transaction();
        await Pin.create({ noteId: 7 }, { transaction });
        await rejection(transaction.commit(), ForeignKeyConstraintError);
        await Note.create({ id: 6 });
        await sequelize.transaction(async (transaction) => {
          await Pin.create({ noteId: 7 }, { transaction });
          await Note.create({ id: 7 }, { transaction });
        });
        expect(await Pin.count()).to.equal(1);
      });
    },
  );

  test('a search path ends with its statement', { needs: ['searchPath'] }, async ({ Note, rolledBack }) => {
    await rolledBack(async () => {
      await Note.count({ searchPath: 'public' });
      await rejection(Note.count({ searchPath: 'absent' }), DatabaseError);
      await Note.sequelize.query('SELECT 1', { searchPath: 'absent' });
      expect(await Note.count()).to.equal(0);
    });
  });

  section('with transactions that wait for each other', () => {
    test(
      'none sees what another has not committed',
      { needs: [SEVERAL_CONNECTIONS] },
      async ({ sequelize, Note, bodies, rolledBack }) => {
        await rolledBack(async () => {
          const note = await sequelize.transaction(async (transaction) => {
            const own = await Note.create({ body: 'a' }, { transaction });
            expect([await bodies(), await bodies({ transaction })]).to.deep.equal([[], ['a']]);
            return own;
          });
          expect((await Note.findByPk(note.id)).body).to.equal('a');
        });
      },
    );

    test(
      'a write outside survives the rollback',
      { needs: [SERVER] },
      async ({ sequelize, Note, bodies, rolledBack }) => {
        await rolledBack(async () => {
          const failing = sequelize.transaction(async (transaction) => {
            await Note.create({ body: 'inside' }, { transaction });
            await Note.create({ body: 'outside' });
            throw new Error('failed');
          });
          await rejection(failing, 'failed');
          expect(await bodies()).to.deep.equal(['outside']);
        });
      },
    );

    test(
      'a row lock makes the second wait',
      { needs: ['rowLocks'] },
      async ({ sequelize, Note, rolledBack }) => {
        await rolledBack(async () => {
          const { id } = await Note.create({ stars: 0 });
          const addStar = () =>
            sequelize.transaction(async (transaction) => {
              const note = await Note.findByPk(id, { transaction, lock: true });
              await note.update({ stars: note.stars + 1 }, { transaction });
            });
          await Promise.all([addStar(), addStar(), addStar()]);
          expect(await Note.sum('stars')).to.equal(3);
        }, {});
      },
    );

    test(
      'a lock that could not be kept is an error',
      { needs: ['rowLocks'] },
      async ({ sequelize, Note, rolledBack }) => {
        await rolledBack(async () => {
          const { id } = await Note.create({ stars: 0 });
          const [locked, changed] = [gate(), gate()];
          const holder = sequelize.transaction(async (transaction) => {
            const note = await Note.findByPk(id, { transaction, lock: true });
            locked.open();
            await changed;
            await note.update({ stars: note.stars + 1 }, { transaction });
          });
          await locked.then(() => Note.update({ stars: 5 }, { where: { id } })).then(changed.open);
          await rejection(holder, REFUSED, /patience/);
          expect(await Note.sum('stars')).to.equal(5);
        });
      },
    );

    test(
      'and so is a lock on the whole database',
      { needs: [lacks(SERVER), SEVERAL_CONNECTIONS] },
      async ({ sequelize, Note, rolledBack }) => {
        await rolledBack(async () => {
          const { id } = await Note.create({ stars: 0 });
          const transaction = await sequelize.transaction({ type: 'IMMEDIATE' });
          const note = await Note.findByPk(id, { transaction });
          await Note.update({ stars: 5 }, { where: { id } });
          await rejection(note.update({ stars: note.stars + 1 }, { transaction }), REFUSED, /patience/);
          await transaction.rollback();
          expect(await Note.sum('stars')).to.equal(5);
        });
      },
    );

    test('a buffer is stored as it was when it was sent', async ({ sequelize, rolledBack }) => {
      const Scan = await sequelize.define('scan', { data: DataTypes.BLOB }).sync();
      await rolledBack(async () => {
        const data = Buffer.from('first');
        await sequelize.transaction(async (transaction) => {
          await Scan.create({ data }, { transaction });
          data.write('later');
          await Scan.count();
        });
        expect(String((await Scan.findOne()).data)).to.equal('first');
      });
    });

    test(
      'a raw insert whose key would change is an error',
      { needs: [SERVER, lacks('returning.update')] },
      async ({ sequelize, Note, rolledBack }) => {
        await rolledBack(async () => {
          const saving = sequelize.transaction(async (transaction) => {
            await sequelize.query("INSERT INTO notes (body) VALUES ('a')", { transaction });
            await Note.count();
          });
          await rejection(saving, REFUSED, /raw insert/);
        });
      },
    );

    test(
      'any interleaving keeps just the committed rows, under their keys',
      { needs: [SERVER] },
      async ({ sequelize, Note, rolledBack }) => {
        const step = fc.tuple(
          fc.nat(2),
          fc.constantFrom('create', 'create', 'bulk', 'change', 'commit', 'rollback'),
        );
        const interleave = async (steps) => {
          const open = new Map();
          const saved = [];
          const actions = {
            create: async (own) => own.notes.push(await Note.create({ stars: 0 }, own)),
            bulk: async (own) =>
              own.notes.push(...(await Note.bulkCreate([{ stars: 1 }, { stars: 2 }], own))),
            change: (own) => own.notes[0]?.update({ stars: own.notes[0].stars + 10 }, own),
            commit: (own) => own.transaction.commit().then(() => saved.push(...own.notes)),
            rollback: (own) => own.transaction.rollback(),
          };
          for (const [who, action] of [...steps, [0, 'commit'], [1, 'rollback'], [2, 'commit']]) {
            if (!open.has(who) || open.get(who).transaction.finished)
              open.set(who, { transaction: await sequelize.transaction(), notes: [] });
            await actions[action](open.get(who));
          }
          const pairs = (notes) => notes.map(({ id, stars }) => [id, stars]);
          expect(pairs(await Note.findAll())).to.have.deep.members(pairs(saved));
        };
        const property = fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 10 }), (steps) =>
          rolledBack(() => interleave(steps)),
        );
        await fc.assert(property, { seed: 20, numRuns: 12 });
      },
    );
  });
});
