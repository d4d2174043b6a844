const { AsyncLocalStorage } = require('node:async_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const Rowan = require('@rowan-orm/core');
const {
  chapter,
  expect,
  lacks,
  rejection,
  section,
  setup,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');
const { connectionsInUse, gate, withNotes } = require('./support/fixtures');

const { DataTypes, Deferrable, Sequelize, Transaction, TransactionRolledBackError } = Rowan;

function giveUp() {
  throw new Error('give up');
}

chapter('transactions', () => {
  setup(withNotes);

  test('commit when the callback resolves, with its result', async ({ sequelize, Note, bodies }) => {
    const note = await sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction }));
    expect(note.body).to.equal('a');
    expect(await bodies()).to.deep.equal(['a']);
    expect(connectionsInUse(sequelize)).to.equal(0);
  });

  test('roll back when it throws', async ({ sequelize, Note, bodies }) => {
    await rejection(
      sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction }).then(giveUp)),
      /give up/,
    );
    await rejection(sequelize.transaction(giveUp), /give up/);
    expect(await bodies()).to.deep.equal([]);
    expect(connectionsInUse(sequelize)).to.equal(0);
  });

  test('can be ended by hand, once', async ({ sequelize, Note, bodies }) => {
    for (const ending of ['commit', 'rollback']) {
      const transaction = await sequelize.transaction();
      await Note.create({ body: ending }, { transaction });
      await transaction[ending]();
      expect(transaction.finished).to.equal(ending);
      await rejection(transaction.commit(), new RegExp(`finished with state: ${ending}`));
      await rejection(transaction.rollback(), new RegExp(`finished with state: ${ending}`));
      await rejection(
        Note.count({ transaction }),
        new RegExp(`^${ending} has been called on this transaction`),
      );
    }
    expect(await bodies()).to.deep.equal(['commit']);
  });

  test(
    'hide their work until they commit',
    { needs: [SEVERAL_CONNECTIONS, lacks('readsWaitForWriters')] },
    async ({ sequelize, Note, bodies }) => {
      await sequelize.transaction(async (transaction) => {
        await Note.create({ body: 'a' }, { transaction });
        expect(await bodies({ transaction })).to.deep.equal(['a']);
        expect(await bodies()).to.deep.equal([]);
      });
    },
  );

  test('can overlap, and each keeps its own outcome', async ({ sequelize, Note, bodies }) => {
    const outcomes = await Promise.allSettled(
      Array.from({ length: 12 }, (_, index) =>
        sequelize.transaction(async (transaction) => {
          await Note.create({ body: String.fromCharCode(97 + index) }, { transaction });
          if (index % 2 === 1) giveUp();
        }),
      ),
    );
    expect(outcomes.filter(({ status }) => status === 'fulfilled')).to.have.length(6);
    expect(outcomes.flatMap(({ reason }) => reason?.message ?? [])).to.eql(Array(6).fill('give up'));
    expect(await bodies()).to.deep.equal([...'acegik']);
  });

  test('let no statement slip out after a rollback', async ({ sequelize, Note, bodies }) => {
    let late;
    await rejection(
      sequelize.transaction((transaction) => {
        late = Promise.allSettled(
          [...'abcdef'].map((body, wait) => sleep(wait).then(() => Note.create({ body }, { transaction }))),
        );
        return sleep(2).then(giveUp);
      }),
      /give up/,
    );
    await late;
    expect(await bodies()).to.deep.equal([]);
  });

  test(
    'report a commit that became a rollback',
    { needs: ['errorAbortsTransaction'] },
    async ({ sequelize, Note, bodies }) => {
      const transaction = await sequelize.transaction();
      transaction.afterCommit(giveUp);
      await Note.create({ body: 'a' }, { transaction });
      const cause = await rejection(Note.create({ body: 'a' }, { transaction }), Rowan.UniqueConstraintError);
      expect((await rejection(transaction.commit(), TransactionRolledBackError)).cause).to.equal(cause);
      await transaction.rollback();
      expect(await bodies()).to.deep.equal([]);
      expect(connectionsInUse(sequelize)).to.equal(0);
    },
  );

  test(
    'go on after a caught error',
    { needs: [lacks('errorAbortsTransaction')] },
    async ({ sequelize, Note, bodies }) => {
      await sequelize.transaction(async (transaction) => {
        await Note.create({ body: 'a' }, { transaction });
        await rejection(Note.create({ body: 'a' }, { transaction }), Rowan.UniqueConstraintError);
      });
      expect(await bodies()).to.deep.equal(['a']);
    },
  );

  test('count as saved when a query hook fails after the COMMIT', async ({ sequelize, Note, bodies }) => {
    const transaction = await sequelize.transaction();
    const ran = [];
    transaction.afterCommit(() => ran.push('afterCommit'));
    await Note.create({ body: 'a' }, { transaction });
    sequelize.afterQuery((_options, { sql }) => sql.startsWith('COMMIT') && giveUp());
    await rejection(transaction.commit(), /give up/);
    expect([transaction.finished, ran, await bodies()]).to.deep.equal(['commit', ['afterCommit'], ['a']]);
  });

  section('options', () => {
    test('take every isolation level', async ({ sequelize, Note }) => {
      for (const isolationLevel of Object.values(Transaction.ISOLATION_LEVELS)) {
        await sequelize.transaction({ isolationLevel }, (transaction) =>
          Note.create({ body: isolationLevel }, { transaction }),
        );
      }
      expect(await Note.count()).to.equal(4);
    });

    test(
      'see commits under READ COMMITTED, and not under REPEATABLE READ',
      { needs: [SEVERAL_CONNECTIONS, 'rowLocks', lacks('readsWaitForWriters')] },
      async ({ sequelize, Note }) => {
        const rowsGained = (isolationLevel) =>
          sequelize.transaction({ isolationLevel }, async (transaction) => {
            const before = await Note.count({ transaction });
            await Note.create({ body: isolationLevel });
            return (await Note.count({ transaction })) - before;
          });
        expect([await rowsGained('REPEATABLE READ'), await rowsGained('READ COMMITTED')]).to.deep.equal([
          0, 1,
        ]);
      },
    );

    test(
      'refuse writes under readOnly, for that transaction alone',
      { needs: ['readOnlyTransactions'] },
      async ({ sequelize, Note, bodies }) => {
        const create = (transaction) => Note.create({ body: 'a' }, { transaction });
        await rejection(
          sequelize.transaction({ readOnly: true }, create),
          Rowan.DatabaseError,
          /read.?only/i,
        );
        await sequelize.transaction(create);
        expect(await bodies()).to.deep.equal(['a']);
      },
    );

    test(
      'defer constraints to the commit',
      { needs: ['deferrableConstraints'] },
      async ({ sequelize, Note }) => {
        const references = { model: Note, key: 'id', deferrable: Deferrable.INITIALLY_IMMEDIATE };
        const Reply = sequelize.define('reply', { noteId: { type: DataTypes.INTEGER, references } });
        await Reply.sync();
        const replyFirst = (noteId) =>
          sequelize.transaction({ deferrable: Deferrable.SET_DEFERRED }, async (transaction) => {
            await Reply.create({ noteId }, { transaction });
            await Note.create({ id: 7 }, { transaction });
          });
        await rejection(replyFirst(404), Rowan.ForeignKeyConstraintError);
        await replyFirst(7);
        expect(await Reply.count()).to.equal(1);
      },
    );

    test(
      'take deferrable where no constraint can be deferred',
      { needs: [lacks('deferrableConstraints')] },
      async ({ sequelize }) => {
        expect(await sequelize.transaction({ deferrable: Deferrable.SET_DEFERRED }, () => 'ran')).to.equal(
          'ran',
        );
        await rejection(sequelize.transaction({ deferrable: Deferrable.NOT }), /SET_DEFERRED/);
        expect(connectionsInUse(sequelize)).to.equal(0);
      },
    );

    test('are checked before they reach SQL', async ({ sequelize, Note }) => {
      await rejection(
        sequelize.transaction({ isolationLevel: 'SERIALIZABLE; DROP TABLE notes' }),
        /must be one of READ UNCOMMITTED/,
      );
      await rejection(sequelize.transaction({ type: 'SOON' }), /must be one of DEFERRED/);
      await rejection(sequelize.transaction({ retryOnConflict: true }), /needs a callback/);
      const pending = sequelize.transaction();
      await rejection(Note.count({ transaction: pending }), /await sequelize.transaction\(\) first/);
      await (await pending).rollback();
    });
  });

  section('afterCommit', () => {
    test('runs in order after a commit, and never after a rollback', async ({ sequelize, Note }) => {
      const seen = [];
      const work = async (transaction) => {
        transaction.afterCommit(async () => seen.push(await Note.count()));
        transaction.afterCommit((given) => seen.push(given === transaction));
        await Note.create({ body: 'a' }, { transaction });
      };
      await rejection(
        sequelize.transaction((transaction) => work(transaction).then(giveUp)),
        /give up/,
      );
      await sequelize.transaction(work);
      expect(seen).to.deep.equal([1, true]);
    });

    test('of a savepoint waits for the outermost commit', async ({ sequelize }) => {
      const seen = [];
      const nest = (transaction, word) =>
        sequelize.transaction({ transaction }, async (inner) => inner.afterCommit(() => seen.push(word)));
      await rejection(
        sequelize.transaction((outer) => nest(outer, 'undone').then(giveUp)),
        /give up/,
      );
      await sequelize.transaction((outer) => nest(outer, 'kept').then(() => seen.push('before the commit')));
      expect(seen).to.deep.equal(['before the commit', 'kept']);
    });
  });

  section('savepoints', { needs: ['savepoints'] }, () => {
    test('undo their own work, at any depth', async ({ sequelize, Note, bodies }) => {
      const write = (body, parent, then) =>
        sequelize.transaction({ transaction: parent }, async (transaction) => {
          await Note.create({ body }, { transaction });
          await then?.(transaction);
        });
      await write('a', undefined, async (outer) => {
        await rejection(
          write('b', outer, (middle) => write('c', middle).then(giveUp)),
          /give up/,
        );
        await write('d', outer, (middle) => rejection(write('a', middle), Rowan.UniqueConstraintError));
      });
      expect(await bodies()).to.deep.equal(['a', 'd']);
    });

    test('can be ended by hand', async ({ sequelize, Note, bodies }) => {
      await sequelize.transaction(async (outer) => {
        const first = await sequelize.transaction({ transaction: outer });
        const second = await sequelize.transaction({ transaction: outer });
        await Note.create({ body: 'a' }, { transaction: second });
        await first.rollback();
        await rejection(second.commit(), TransactionRolledBackError, /earlier savepoint/);
        await Note.create({ body: 'b' }, { transaction: outer });
      });
      expect(await bodies()).to.deep.equal(['b']);
    });

    test("that run at once do not undo each other's work, or their parent's", async ({
      sequelize,
      Note,
      bodies,
    }) => {
      await sequelize.transaction(async (outer) => {
        const started = gate();
        const nest = (body, end) =>
          sequelize.transaction({ transaction: outer }, async (transaction) => {
            await Note.create({ body }, { transaction });
            started.open();
            await sleep(20).then(end);
          });
        await Promise.all([
          rejection(nest('a', giveUp), /give up/),
          nest('b'),
          started.then(() => Note.create({ body: 'c' }, { transaction: outer })),
        ]);
      });
      expect(await bodies()).to.deep.equal(['b', 'c']);
    });

    test('are not retried alone', ({ sequelize }) =>
      sequelize.transaction((transaction) =>
        rejection(
          sequelize.transaction({ transaction, retryOnConflict: true }, () => {}),
          'Put retryOnConflict on the outermost transaction',
        ),
      ));

    test('keep their parent’s statement waiting only as long as pool.acquire', async ({ open }) => {
      const sequelize = open({ pool: { acquire: 1000 } });
      await sequelize.transaction(async (transaction) => {
        const [entered, left] = [gate(), gate()];
        const savepoint = sequelize.transaction({ transaction }, () => {
          entered.open();
          return left;
        });
        await entered;
        await rejection(
          sequelize.authenticate({ transaction }),
          'A nested transaction was still open',
        ).finally(left.open);
        await savepoint;
        await sequelize.authenticate({ transaction });
      });
    });

    test('take in statements that name the outer transaction from inside', async ({
      sequelize,
      Note,
      bodies,
    }) => {
      await sequelize.transaction(async (transaction) => {
        const inner = () =>
          sequelize.transaction({ transaction }, () => Note.create({ body: 'a' }, { transaction }));
        await rejection(
          sequelize.transaction({ transaction }, () => inner().then(giveUp)),
          /give up/,
        );
      });
      expect(await bodies()).to.deep.equal([]);
    });
  });

  section('implicit', { options: { implicitTransactions: true } }, () => {
    test('are joined by the queries in their callback, and no others', async ({
      sequelize,
      Note,
      bodies,
    }) => {
      const write = (body, end) =>
        sequelize.transaction(() =>
          sleep(5)
            .then(() => Note.create({ body }))
            .then(end),
        );
      await Promise.all([write('a'), rejection(write('b', giveUp), /give up/), write('c')]);
      expect(await bodies()).to.deep.equal(['a', 'c']);
    });

    test('are given to hooks', async ({ sequelize, Note }) => {
      const seen = [];
      const types = [
        'beforeCreate',
        'beforeBulkCreate',
        'beforeFind',
        'beforeCount',
        'beforeUpdate',
        'beforeBulkDestroy',
        'afterDestroy',
      ];
      for (const type of types) Note.addHook(type, (...args) => seen.push([type, args.at(-1).transaction]));
      await sequelize.transaction(async (transaction) => {
        const note = await Note.create({ body: 'a' });
        await Note.bulkCreate([{ body: 'b' }]);
        await Note.count();
        await Note.update({ stars: 1 }, { where: {}, individualHooks: true });
        await note.destroy();
        await Note.destroy({ where: {} });
        expect(seen.filter(([, given]) => given !== transaction)).to.deep.equal([]);
      });
      expect([...new Set(seen.map(([type]) => type))]).to.have.members(types);
    });

    test(
      'are left with transaction: null',
      { needs: [SEVERAL_CONNECTIONS] },
      async ({ sequelize, Note, bodies }) => {
        await rejection(
          sequelize.transaction(() => Note.create({ body: 'a' }, { transaction: null }).then(giveUp)),
          /give up/,
        );
        expect(await bodies()).to.deep.equal(['a']);
      },
    );

    test('refuse work that outlives a rollback', async ({ sequelize, Note, bodies }) => {
      const ended = gate();
      let late;
      await rejection(
        sequelize.transaction(() => giveUp((late = ended.then(() => Note.create({ body: 'a' }))))),
        /give up/,
      );
      ended.open();
      await rejection(late, /rollback has been called/);
      expect(await bodies()).to.deep.equal([]);
    });
  });

  test('are passed on through the namespace of useCLS', async ({ sequelize, Note, bodies, defer }) => {
    const storage = new AsyncLocalStorage();
    const namespace = {
      run: (callback) => storage.run(new Map(storage.getStore()), callback),
      get: (key) => storage.getStore()?.get(key),
      set: (key, value) => storage.getStore().set(key, value),
    };
    Sequelize.useCLS(namespace);
    defer(() => (Sequelize.cls = undefined));
    expect(Sequelize.cls).to.equal(namespace);
    const work = async (transaction) => {
      await Note.create({ body: 'a' });
      expect(namespace.get('transaction')).to.equal(transaction);
      giveUp();
    };
    await rejection(sequelize.transaction(work), /give up/);
    expect(await bodies()).to.deep.equal([]);
  });
});
