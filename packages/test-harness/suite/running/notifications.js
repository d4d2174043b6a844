const { AsyncLocalStorage } = require('node:async_hooks');
const { ConnectionError, UnsupportedFeatureError } = require('@rowan-orm/core');
const { ability, chapter, expect, lacks, rejection, section, test } = require('@rowan-orm/test-harness');
const { gate } = require('./support/fixtures');

/** A handler whose `until(payload)` gives all that it has received up to that one. */
function inbox() {
  const received = [];
  let arrived = gate();
  const handler = (payload) => {
    received.push(payload);
    arrived.open();
  };
  handler.until = async (last) => {
    while (!received.includes(last)) await (arrived = gate());
    return received;
  };
  return handler;
}

chapter('notifications', () => {
  test('are refused by name', { needs: [lacks('notifications')] }, async ({ sequelize }) => {
    await rejection(
      sequelize.listen('news', () => {}),
      UnsupportedFeatureError,
      'sequelize.listen',
    );
    await rejection(sequelize.notify('news'), UnsupportedFeatureError, 'sequelize.notify');
  });

  test(
    'bad input is refused, and spoils no transaction',
    { needs: ['notifications'] },
    async ({ sequelize }) => {
      for (const channel of ['', 'é'.repeat(100), 'a\0', 7])
        await rejection(
          sequelize.listen(channel, () => {}),
          { code: 'ROWAN_INVALID_ARGUMENT' },
        );
      await rejection(sequelize.listen('news'), { code: 'ROWAN_INVALID_ARGUMENT' });
      await rejection(
        sequelize.listen('news', () => {}, { onReconect() {} }),
        /no option onReconect/,
      );
      await sequelize.transaction(async (transaction) => {
        await rejection(sequelize.notify('news', { id: 1 }, { transaction }), /JSON.stringify/);
        await rejection(sequelize.notify('news', 'x'.repeat(1e5), { transaction }), {
          code: 'ROWAN_INVALID_VALUE',
        });
      });
    },
  );

  section('on a session of their own', { needs: ['notifications', ability('sessionId')] }, () => {
    async function sendsWhatIsCommitted(sequelize) {
      const channel = 'The "news"; --';
      const handler = inbox();
      await sequelize.listen(channel, handler);
      const undone = await sequelize.transaction();
      await sequelize.notify(channel, 'undone', { transaction: undone });
      await undone.rollback();
      await sequelize.transaction(async (transaction) => {
        await sequelize.notify(channel, 'twice', { transaction });
        await sequelize.notify(channel, 'twice', { transaction });
        await sequelize.notify(channel, 'last', { transaction });
        await sequelize.notify(channel.toLowerCase(), 'of another channel');
        await sequelize.notify(channel, "it's first");
      });
      expect(await handler.until('last')).to.deep.equal(["it's first", 'twice', 'last']);
    }

    test('arrive at the commit', ({ sequelize }) => sendsWhatIsCommitted(sequelize));

    test('and so they do in a test transaction', async ({ sequelize }) => {
      await sequelize.beginTestTransaction({ patience: 0 });
      await sendsWhatIsCommitted(sequelize);
      await sequelize.rollbackTestTransaction();
    });

    test(
      'a subscription is no part of the transaction that it began in',
      { options: { implicitTransactions: true } },
      async ({ sequelize }) => {
        const outcomes = inbox();
        const handler = () => sequelize.query('SELECT 1').then(() => outcomes('ran'));
        const onError = ({ code }) => [code, 'ran'].forEach(outcomes);
        const failing = sequelize.transaction(async () => {
          await sequelize.listen('news', handler, { onError });
          throw new Error('undone');
        });
        await rejection(failing, 'undone');
        await sequelize.notify('news');
        expect(await outcomes.until('ran')).to.deep.equal(['ran']);
      },
    );

    test('subscriptions share a connection, and nothing else', async ({ sequelize }) => {
      let open = 0;
      await sequelize.authenticate();
      sequelize.afterConnect(() => void open++).afterDisconnect(() => void open--);
      const tenant = new AsyncLocalStorage();
      const [errors, handler] = [inbox(), inbox()];
      const onError = ({ message }) => errors(message);
      const failing = await tenant.run('a', () =>
        sequelize.listen('news', (payload) => Promise.reject(new Error(payload)), { onError }),
      );
      const working = await tenant.run('b', () =>
        sequelize.listen('news', (payload) => handler(tenant.getStore() + payload)),
      );
      await sequelize.notify('news', '1');
      await errors.until('1');
      await failing.close();
      await sequelize.notify('news', '2');
      expect([await handler.until('b2'), await errors.until('1'), open]).to.deep.equal([
        ['b1', 'b2'],
        ['1'],
        1,
      ]);
      await working.close();
      expect(open).to.equal(0);
    });

    test(
      'a lost connection is replaced, and the application is told',
      { needs: [ability('killSession')] },
      async ({ open, sequelize, abilities }) => {
        const listening = open();
        let id;
        let refusals = 0;
        listening.beforeConnect(() => {
          if (id && refusals++ === 0) throw new Error('still down');
        });
        listening.afterConnect(
          async (client) => void ([id] = Object.values((await client.query(abilities.sessionId())).rows[0])),
        );
        const [handler, errors] = [inbox(), []];
        await listening.listen('other', () => {}, { onError() {}, onReconnect() {} });
        await listening.listen('news', handler, {
          onError: (error) => errors.push(error),
          onReconnect: () => handler('back'),
        });
        await abilities.killSession(id);
        await handler.until('back');
        await sequelize.notify('news', 'again');
        expect(await handler.until('again')).to.deep.equal(['back', 'again']);
        expect(errors[0]).to.be.instanceOf(ConnectionError);
        expect(errors.slice(1).map(({ message }) => message)).to.deep.equal(['still down']);
      },
    );

    test('close() ends them, even one that is starting', async ({ open }) => {
      const sequelize = open();
      let connections = 0;
      sequelize.afterConnect(() => void connections++).afterDisconnect(() => void connections--);
      await Promise.all([sequelize.listen('news', () => {}), sequelize.close()]);
      expect(connections).to.equal(0);
      await rejection(
        sequelize.listen('news', () => {}),
        { code: 'ROWAN_CLOSED' },
      );
    });
  });
});
