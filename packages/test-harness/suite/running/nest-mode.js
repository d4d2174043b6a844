const { QueryAbortedError, Transaction, TransactionRolledBackError } = require('@rowan-orm/core');
const {
  chapter,
  expect,
  rejection,
  section,
  setup,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');
const { defineNote, gate, withNotes } = require('./support/fixtures');

const CONFLICT = { code: 'ROWAN_CONFLICTING_OPTIONS' };
const { READ_COMMITTED, SERIALIZABLE } = Transaction.ISOLATION_LEVELS;

chapter('nestMode', { needs: ['savepoints'] }, () => {
  setup(async (context) => {
    const { Note, bodies } = await withNotes(context);
    const write = (body) => (transaction) => Note.create({ body }, { transaction });
    const fail = (body) => async (transaction) => {
      await Note.create({ body }, { transaction });
      throw new Error(`${body} failed`);
    };
    return { Note, bodies, write, fail };
  });

  section('reuse', { options: { nestMode: 'reuse', pool: { max: 1 } } }, () => {
    test('gives the outer transaction, and ends with it', async ({ sequelize, write, bodies }) => {
      const told = [];
      const work = (ending) => async (outer) => {
        await sequelize.transaction(async (inner) => {
          expect(inner).to.equal(outer);
          inner.afterCommit(() => told.push(ending));
          await write(ending)(inner);
        });
        expect(told).to.deep.equal([]);
        if (ending === 'undone') throw new Error('outer');
      };
      await rejection(sequelize.transaction(work('undone')), 'outer');
      await sequelize.transaction(work('kept'));
      expect([told, await bodies()]).to.deep.equal([['kept'], ['kept']]);
    });

    test('a caught error still rolls the outer one back', async ({ sequelize, write, fail, bodies }) => {
      const outer = sequelize.transaction(async (transaction) => {
        await write('outer')(transaction);
        await rejection(sequelize.transaction(fail('inner')), 'inner failed');
      });
      expect((await rejection(outer, TransactionRolledBackError)).cause.message).to.equal('inner failed');
      expect(await bodies()).to.deep.equal([]);
    });

    test('inside a savepoint, a caught error undoes only that', async ({
      sequelize,
      write,
      fail,
      bodies,
    }) => {
      await sequelize.transaction(async (transaction) => {
        await write('outer')(transaction);
        const middle = sequelize.transaction({ transaction }, () =>
          sequelize.transaction(fail('inner')).catch(() => {}),
        );
        await rejection(middle, TransactionRolledBackError);
      });
      expect(await bodies()).to.deep.equal(['outer']);
    });

    test('the commit waits for a part that nobody awaited', async ({ sequelize, write, bodies }) => {
      let part;
      await sequelize.transaction(() => {
        part = sequelize.transaction(async (inner) => {
          await write('a')(inner);
          await write('b')(inner);
        });
      });
      await part;
      expect(await bodies()).to.deep.equal(['a', 'b']);
    });

    test('a commit() inside a part saves no half of the outer one', async ({ sequelize, write, bodies }) => {
      const outer = sequelize.transaction(async (transaction) => {
        await write('outer')(transaction);
        await sequelize.transaction((inner) => write('inner')(inner).then(() => inner.commit()));
      });
      await rejection(outer, TransactionRolledBackError, /still running/);
      expect(await bodies()).to.deep.equal([]);
    });

    test('the outermost one runs all again after a conflict', async ({ sequelize, write, bodies }) => {
      const retryOnConflict = { max: 2, match: [/busy/], backoffBase: 0 };
      let tries = 0;
      await sequelize.transaction({ retryOnConflict }, async (outer) => {
        await write(`try ${++tries}`)(outer);
        await sequelize.transaction(
          { retryOnConflict },
          () => tries > 1 || Promise.reject(new Error('busy')),
        );
      });
      expect(await bodies()).to.deep.equal(['try 2']);
    });

    test('options that the outer one lacks are refused by name', async ({ sequelize }) => {
      const lacking = {
        isolationLevel: SERIALIZABLE,
        readOnly: true,
        retryOnConflict: true,
        type: 'EXCLUSIVE',
      };
      await sequelize.transaction({ isolationLevel: READ_COMMITTED }, async () => {
        for (const nestMode of ['reuse', 'savepoint']) {
          for (const [name, value] of Object.entries(lacking))
            await rejection(
              sequelize.transaction({ nestMode, [name]: value }, () => {}),
              CONFLICT,
              name,
            );
        }
        await rejection(
          sequelize.transaction({ signal: AbortSignal.abort() }, () => {}),
          QueryAbortedError,
        );
        expect(await sequelize.transaction({ isolationLevel: READ_COMMITTED }, () => 'met')).to.equal('met');
      });
    });

    test('a transaction in afterCommit is a new one', async ({ sequelize, write, bodies }) => {
      await sequelize.transaction((outer) => outer.afterCommit(() => sequelize.transaction(write('later'))));
      expect(await bodies()).to.deep.equal(['later']);
    });

    test("a hook's transaction is still a savepoint in the operation's", async ({
      sequelize,
      Note,
      fail,
      bodies,
    }) => {
      Note.afterCreate(
        (note) => note.body === 'outer' && sequelize.transaction(fail('inner')).catch(() => {}),
      );
      await Note.findOrCreate({ where: { body: 'outer' } });
      expect(await bodies()).to.deep.equal(['outer']);
    });
  });

  section('savepoint', { options: { nestMode: 'savepoint', pool: { max: 1 } } }, () => {
    test('concurrent ones undo only their own work', async ({ sequelize, write, fail, bodies }) => {
      const nested = (work) => sequelize.transaction(() => sequelize.transaction(work));
      await sequelize.transaction(() =>
        Promise.allSettled([write('a'), fail('b'), write('c'), fail('d')].map(nested)),
      );
      expect(await bodies()).to.deep.equal(['a', 'c']);
    });

    test('afterCommit waits for the outermost commit, whatever the corrections', async ({ open }) => {
      const sequelize = open({ nestMode: 'savepoint', corrections: false });
      const told = [];
      await sequelize.transaction(async () => {
        await sequelize.transaction((inner) => inner.afterCommit(() => told.push('inner')));
        told.push('outer');
      });
      expect(told).to.deep.equal(['outer', 'inner']);
    });

    test('unrelated callers stay independent', async ({ sequelize, write, bodies }) => {
      const begun = gate();
      const first = sequelize.transaction(async (transaction) => {
        begun.open();
        await write('first')(transaction);
        throw new Error('first');
      });
      await Promise.all([
        rejection(first, 'first'),
        begun.then(() => sequelize.transaction(write('second'))),
      ]);
      expect(await bodies()).to.deep.equal(['second']);
    });
  });

  test('a call can ask for a separate one', { needs: [SEVERAL_CONNECTIONS] }, async ({ open, bodies }) => {
    const sequelize = open({ nestMode: 'reuse', implicitTransactions: true });
    const Note = defineNote(sequelize);
    const outer = sequelize.transaction(async () => {
      await sequelize.transaction({ nestMode: 'separate' }, () => Note.create({ body: 'separate' }));
      await sequelize.transaction({ transaction: null }, () => Note.create({ body: 'null' }));
      await sequelize.transaction(() => Note.create({ body: 'reused' }));
      throw new Error('outer');
    });
    await rejection(outer, 'outer');
    expect(await bodies()).to.deep.equal(['null', 'separate']);
  });

  test('a call finds the outer one by its option, or by implicitTransactions', async ({
    sequelize,
    open,
  }) => {
    const reused = (transaction) =>
      sequelize.transaction({ nestMode: 'reuse', transaction }, (inner) => inner);
    await sequelize.transaction(async (outer) => expect(await reused(outer)).to.equal(outer));
    expect((await reused(undefined)).finished).to.equal('commit');
    const implicit = open({ implicitTransactions: true });
    await implicit.transaction(async (outer) => {
      const inner = await implicit.transaction({ nestMode: 'savepoint' });
      expect(inner.parent).to.equal(outer);
      await inner.commit();
    });
  });

  test('what cannot be honoured is refused', async ({ sequelize, open }) => {
    await rejection(
      sequelize.transaction({ nestMode: 'reuse' }, () => {}),
      CONFLICT,
      /no way to find/,
    );
    await rejection(
      sequelize.transaction({ nestMode: 'reuse', transaction: null }),
      CONFLICT,
      /needs a callback/,
    );
    await rejection(
      sequelize.transaction({ nestMode: 'join' }, () => {}),
      { code: 'ROWAN_INVALID_OPTION' },
    );
    await rejection(() => open({ nestMode: 'join' }), { code: 'ROWAN_INVALID_CONFIG' });
  });
});
