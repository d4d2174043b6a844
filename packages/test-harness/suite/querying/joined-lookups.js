const { AsyncLocalStorage } = require('node:async_hooks');
const { ConnectionError, DatabaseError, DataTypes, EmptyResultError } = require('@rowan-orm/core');
const { literal, Op, QueryAbortedError } = require('@rowan-orm/core');
const { ability, chapter, expect, rejection, section, SERVER } = require('@rowan-orm/test-harness');
const { setup, test, when } = require('@rowan-orm/test-harness');

const range = (length) => Array.from({ length }, (_item, at) => at + 1);
const ids = (rows) => rows.map((row) => row && row.id);
const DAY = new Date('2024-05-01T10:00:00Z');

function define(sequelize) {
  const model = (name, attributes) => sequelize.define(name, attributes, { timestamps: false });
  const Album = model('album', {
    title: { type: DataTypes.STRING(40), unique: true },
    released: DataTypes.DATE,
    cover: DataTypes.BLOB,
    credits: DataTypes.JSON,
  });
  const Track = model('track', { seconds: DataTypes.INTEGER });
  const Review = model('review', {});
  const Tag = model('tag', {});
  Album.hasMany(Track);
  Track.belongsTo(Album);
  Album.hasOne(Review);
  Album.belongsToMany(Tag, { through: 'labels', timestamps: false });
  return { Album, Track, Review, Tag };
}

/** Four albums, of which the first three have three tracks each, and the first two a review. */
async function fill({ sequelize, record }) {
  const models = define(sequelize);
  const { Album, Track, Review, Tag } = models;
  await sequelize.sync();
  const album = (id) => ({ id, title: `Album ${id}`, released: DAY, cover: 'art', credits: { by: [id] } });
  await Album.bulkCreate(range(4).map(album));
  await Track.bulkCreate(range(9).map((id) => ({ id, albumId: 1 + (id % 3), seconds: 100 - id })));
  await Review.bulkCreate(range(2).map((id) => ({ id, albumId: id })));
  await Tag.bulkCreate(range(3).map((id) => ({ id })));
  const labels = range(3).flatMap((albumId) => range(albumId).map((tagId) => ({ albumId, tagId })));
  await sequelize.models.labels.bulkCreate(labels);

  /** Makes a call for each item at once, and gives the answers after checking how many statements they took. */
  async function together(count, items, call) {
    let answers;
    const sent = await record(async () => (answers = await Promise.all(items.map(call))));
    expect(sent, sent.join('\n')).to.have.length(count);
    return answers;
  }
  const all = (Model) => Model.findAll({ order: ['id'] });
  return { ...models, together, albums: await all(Album), tracks: await all(Track) };
}

const JOINING = when('reads that do not wait for writers', (can) => !can.readsWaitForWriters);

chapter('joined lookups', { needs: [JOINING] }, () => {
  setup(fill);

  section('share a statement', () => {
    test('by primary key, in any spelling, found or not', async ({ Album, together }) => {
      const found = await together(1, [3, '1', 9, 2n, 1], (id) => Album.findByPk(id));
      expect(ids(found)).to.deep.equal([3, 1, null, 2, 1]);
    });

    test('by a unique key that is not selected', async ({ Album, together }) => {
      const find = (title) => Album.findOne({ where: { title }, attributes: ['id'], raw: true });
      expect(await together(1, ['Album 2', 'None', 'Album 1'], find)).to.deep.equal([
        { id: 2 },
        null,
        { id: 1 },
      ]);
    });

    test('through the getters of one row', async ({ albums, tracks, together }) => {
      expect(ids(await together(1, tracks, (track) => track.getAlbum()))).to.deep.equal(
        tracks.map(({ albumId }) => albumId),
      );
      expect(ids(await together(1, albums, (album) => album.getReview()))).to.deep.equal([1, 2, null, null]);
    });

    test('through the getters of collections', async ({ albums, together }) => {
      const tracks = await together(1, albums, (album) => album.getTracks({ batchLookups: true }));
      expect(tracks.map(ids)).to.deep.equal([[3, 6, 9], [1, 4, 7], [2, 5, 8], []]);
      const tags = await together(1, albums, (album) => album.getTags({ order: [['id', 'DESC']] }));
      expect(tags.map(ids)).to.deep.equal([[1], [2, 1], [3, 2, 1], []]);
      expect(tags[2][0].labels.toJSON()).to.deep.equal({ albumId: 3, tagId: 3 });
    });

    const limitsEach = when('a subquery for each key', (can) => !!can.subqueryForEachKey);
    test('with a limit for each', { needs: [limitsEach] }, async ({ albums, together }) => {
      const found = await together(1, albums, (album) =>
        album.getTracks({ order: ['seconds', 'id'], limit: 2 }),
      );
      expect(found.map(ids)).to.deep.equal([[9, 6], [7, 4], [8, 5], []]);
    });

    test('with an included parent', async ({ Album, Track, together }) => {
      const found = await together(1, [1, 2], (id) => Track.findByPk(id, { include: Album }));
      expect(found.map(({ album }) => album.title)).to.deep.equal(['Album 2', 'Album 3']);
    });

    test('after any number of settled promises', async ({ Album, together }) => {
      const found = await together(1, range(4), async (id) => {
        for (let step = 0; step < id * 7; step++) await null;
        return await Album.findByPk(id);
      });
      expect(ids(found)).to.deep.equal(range(4));
    });

    test('again after a long run of lone calls, which go at once', async ({ Album, together }) => {
      for (const id of range(100)) await Album.findByPk(id);
      expect(ids(await together(2, range(4), (id) => Album.findByPk(id)))).to.deep.equal(range(4));
      await together(1, range(4), (id) => Album.findByPk(id));
    });

    test('across the callbacks of one turn, while others are under way', async ({ Album, record }) => {
      const later = (id) => new Promise((resolve) => setImmediate(() => resolve(Album.findByPk(id))));
      let found;
      const sent = await record(async () => (found = await Promise.all(range(4).map(later))));
      expect(ids(found)).to.deep.equal(range(4));
      // A driver that answers at once never has a lookup under way.
      expect(sent.length).to.be.oneOf([2, 4]);
    });

    test('in as many statements as thousands of keys need', async ({ Album, record, capabilities }) => {
      let found;
      const sent = await record(
        async () => (found = await Promise.all(range(2500).map((id) => Album.findByPk(id)))),
      );
      expect(ids(found.filter(Boolean))).to.deep.equal(range(4));
      const fewest = Math.max(3, Math.ceil(2500 / capabilities.maxParameters));
      expect(sent.length).to.be.within(fewest, fewest > 3 ? fewest * 1.1 : 3);
    });

    test('that uses the index', { needs: [ability('rowsRead')] }, async ({ sequelize, abilities, Track }) => {
      await Track.bulkCreate(range(6000).map((id) => ({ id: 9 + id, seconds: id })));
      const read = await abilities.rowsRead(sequelize, async ({ logging, ...options }) => {
        // A call's own logger would keep it apart.
        const usual = sequelize.options.logging;
        sequelize.options.logging = logging ?? usual;
        await Promise.all([7, '700', 5000].map((id) => Track.findByPk(id, options)));
        sequelize.options.logging = usual;
      });
      expect(read).to.be.within(1, 1000);
    });
  });

  section('stay apart', () => {
    test('as a lone call, which sends its usual statement within its turn', async ({ Album, record }) => {
      const usual = await record(() => Album.findByPk(1, { batchLookups: false }));
      expect(await record(() => Album.findByPk(1))).to.deep.equal(usual);
    });

    test(
      "under the instance's option, unless a call asks",
      { options: { batchLookups: false } },
      async (context) => {
        const { Album, together } = context;
        await together(3, range(3), (id) => Album.findByPk(id));
        await together(1, range(3), (id) => Album.findByPk(id, { batchLookups: true }));
      },
    );

    test('where their other values or options differ', async ({ Track, together }) => {
      const find = (id) => Track.findOne({ where: { id, seconds: { [Op.gt]: id % 2 ? 0 : 97 } } });
      expect(ids(await together(2, range(4), find))).to.deep.equal([1, 2, 3, null]);
      await together(2, range(4), (id) => Track.findByPk(id, { useMaster: id > 2 }));
      await together(2, range(4), (id) => Track.findByPk(id, { user: id > 2 ? 'Ann' : 'Bo' }));
    });

    for (const [name, options] of Object.entries({
      'batchLookups: false': { batchLookups: false },
      'a timeout': { timeout: 60_000 },
      'a lock': { lock: true },
      'a literal': { attributes: [[literal('COUNT(*)'), 'total']] },
      'an included collection': { include: ['tracks'] },
    })) {
      test(`with ${name}`, ({ Album, together }) =>
        together(2, range(2), (id) => Album.findByPk(id, options)));
    }

    test('where rows could come in another order', async ({ albums, together }) => {
      await together(4, albums, (album) => album.getTracks({ order: ['seconds'] }));
      await together(4, albums, (album) => album.getTracks({ limit: 2 }));
      await together(4, albums, (album) => album.getTags());
    });

    const timed = { options: { query: { timeout: 60_000 } } };
    test(
      "under the instance's timeout, unless each has one row",
      timed,
      async ({ albums, tracks, together }) => {
        await together(4, albums, (album) => album.getTracks({ batchLookups: true }));
        await together(1, tracks, (track) => track.getAlbum());
      },
    );

    test('in a serializable transaction', async ({ sequelize, Album, together }) => {
      await sequelize.transaction({ isolationLevel: 'SERIALIZABLE' }, (transaction) =>
        together(2, range(2), (id) => Album.findByPk(id, { transaction })),
      );
    });

    test('in contexts with other values', async ({ sequelize, together }) => {
      const filters = { album: ({ albumId }) => ({ albumId }) };
      const settings = { tableName: 'tracks', timestamps: false, filters };
      const Own = sequelize.define('own', { albumId: DataTypes.INTEGER }, settings);
      const find = ([albumId, id]) => sequelize.withContext({ albumId }, () => Own.findByPk(id));
      const asked = [1, 2].flatMap((albumId) => [3, 4].map((id) => [albumId, id]));
      expect(ids(await together(2, asked, find))).to.deep.equal([3, null, null, 4]);
    });

    test('with a logger of their own', async ({ Album }) => {
      const heard = [];
      await Promise.all(range(3).map((id) => Album.findByPk(id, { logging: () => heard.push(id) })));
      expect(heard).to.have.members(range(3));
    });

    for (const hook of ['beforeQuery', 'afterQuery', 'beforePoolAcquire', 'afterPoolAcquire']) {
      test(`under the hook ${hook}`, async ({ sequelize, Album }) => {
        const [request, seen] = [new AsyncLocalStorage(), []];
        sequelize.addHook(hook, () => void seen.push(request.getStore()));
        await Promise.all(range(3).map((id) => request.run(id, () => Album.findByPk(id))));
        request.disable();
        expect(seen).to.have.members(range(3));
      });
    }

    test('under a wrapped query or getConnection', async ({ sequelize, Album, together }) => {
      for (const [owner, name] of [
        [sequelize, 'query'],
        [sequelize.connectionManager, 'getConnection'],
      ]) {
        const usual = owner[name];
        owner[name] = (...args) => usual.apply(owner, args);
        await together(3, range(3), (id) => Album.findByPk(id));
        delete owner[name];
      }
    });
  });

  section('give each caller', () => {
    test('instances that share nothing', async ({ Album, together }) => {
      const [, ...others] = await together(1, range(3), async () => {
        const album = await Album.findByPk(1);
        const seen = [
          album.released.getTime(),
          String(album.cover),
          JSON.stringify(album.dataValues.credits),
        ];
        album.released.setTime(0);
        album.cover.fill(0);
        album.dataValues.credits.by?.push('someone');
        return seen;
      });
      for (const seen of others) expect(seen.slice(0, 2)).to.deep.equal([DAY.getTime(), 'art']);
      for (const seen of others) expect(seen[2]).not.to.include('someone');
    });

    test('its own hooks and overrides, in its own async context', async ({ Album, tracks, together }) => {
      const [request, seen] = [new AsyncLocalStorage(), []];
      const note = (what) => void seen.push(`${what} ${request.getStore()}`);
      const { findAll } = Album;
      Album.findAll = (options) => note('findAll') ?? findAll.call(Album, options);
      Album.beforeFind(() => note('before'));
      Album.afterFind(({ id }) => note(`found ${id} for`));
      await together(1, tracks.slice(0, 2), (track) => request.run(track.id, () => track.getAlbum()));
      request.disable();
      expect(seen).to.have.members([
        ...['findAll 1', 'before 1', 'found 2 for 1'],
        ...['findAll 2', 'before 2', 'found 3 for 2'],
      ]);
    });

    test('a hook or a scope that was added between two calls', async ({ Album }) => {
      const calls = [Album.findByPk(1)];
      Album.addScope('defaultScope', { where: { title: 'Album 3' } }, { override: true });
      calls.push(Album.findByPk(2), Album.findByPk(3));
      Album.afterFind((album) => void (album.title = 'Seen'));
      calls.push(Album.findByPk(3));
      const found = await Promise.all(calls);
      expect(found.map((album) => album?.title)).to.deep.equal(['Album 1', undefined, 'Album 3', 'Seen']);
    });

    test('the values that it had when it called', async ({ Album }) => {
      const since = new Date(0);
      const find = (id) => Album.findOne({ where: { id, released: { [Op.gt]: since } } });
      const first = find(1);
      since.setFullYear(2030);
      expect(ids(await Promise.all([first, find(2)]))).to.deep.equal([1, null]);
    });

    test('its own rejectOnEmpty', async ({ Album }) => {
      const [found, missing] = [1, 9].map((id) => Album.findByPk(id, { rejectOnEmpty: true }));
      await rejection(missing, EmptyResultError);
      expect((await found).id).to.equal(1);
    });

    test('no part in the abort of another', async ({ Album }) => {
      const controller = new AbortController();
      const aborted = [1, 2].map((id) => Album.findByPk(id, { signal: controller.signal }));
      const others = Promise.all([3, 4].map((id) => Album.findByPk(id)));
      controller.abort();
      const errors = await Promise.all(aborted.map((call) => rejection(call, QueryAbortedError)));
      expect(errors[0]).not.to.equal(errors[1]);
      expect(ids(await others)).to.deep.equal([3, 4]);
    });

    test('what it would get alone, where the column is not of the declared type', async ({ sequelize }) => {
      const id = { type: DataTypes.STRING, primaryKey: true };
      const Mistaken = sequelize.define('mistaken', { id }, { tableName: 'albums', timestamps: false });
      const outcomes = (batchLookups) =>
        Promise.all(
          ['1', 'seven', '2', '1x'].map((key) =>
            Mistaken.findByPk(key, { batchLookups }).then((row) => row?.id, String),
          ),
        );
      expect(await outcomes(true)).to.deep.equal(await outcomes(false));
    });

    test('an error of its own', async ({ sequelize }) => {
      const Missing = sequelize.define('missing', {});
      const errors = await Promise.all(range(2).map((id) => rejection(Missing.findByPk(id), DatabaseError)));
      expect(errors.map(({ parameters }) => parameters.map(Number))).to.deep.equal([[1], [2]]);
    });

    test(
      'an error of its own for a failure to connect, after one try',
      { needs: [SERVER] },
      async ({ open }) => {
        const sequelize = open();
        const { Album } = define(sequelize);
        await sequelize.authenticate();
        await sequelize.close();
        sequelize.connectionManager.initPools();
        let tries = 0;
        sequelize.beforeConnect(() => {
          tries++;
          throw new ConnectionError(new Error('No route'));
        });
        const errors = await Promise.all(
          range(3).map((id) => rejection(Album.findByPk(id), ConnectionError)),
        );
        expect([tries, new Set(errors).size, errors[2].message]).to.deep.equal([1, 3, 'No route']);
      },
    );

    const killing = { needs: [ability('sessionId'), ability('killSession')], options: { pool: { max: 1 } } };
    test('its row after the connection has died', killing, async ({ sequelize, abilities, Album }) => {
      const [id] = Object.values(await sequelize.query(abilities.sessionId(), { plain: true }));
      await abilities.killSession(id);
      expect(ids(await Promise.all(range(3).map((key) => Album.findByPk(key))))).to.deep.equal(range(3));
    });

    test('its row, where a hasOne has thousands', async ({ Review, albums }) => {
      await Review.bulkCreate(range(2100).map((id) => ({ id: 10 + id, albumId: 1 })));
      await Review.create({ id: 5000, albumId: 3 });
      const found = await Promise.all(albums.map((album) => album.getReview()));
      expect(found.map((review) => review?.albumId)).to.deep.equal([1, 2, 3, undefined]);
    });
  });

  section('keep their place', () => {
    const titles = (rows) => rows.map((row) => row.title);
    const rename = (sequelize, options) =>
      sequelize.query("UPDATE albums SET title = 'New' WHERE id = 1", options);

    test('around a write that is not awaited, in a transaction', async ({ sequelize, Album }) => {
      await sequelize.transaction(async (transaction) => {
        const find = (id) => Album.findByPk(id, { transaction });
        const calls = [find(1), find(2), rename(sequelize, { transaction }), find(1), find(2)];
        const found = (await Promise.all(calls)).toSpliced(2, 1);
        expect(titles(found)).to.deep.equal(['Album 1', 'Album 2', 'New', 'Album 2']);
      });
    });

    test(
      'around one on the only connection',
      { needs: [SERVER], options: { pool: { max: 1 } } },
      async (context) => {
        const { sequelize, Album } = context;
        const calls = [Album.findByPk(1), Album.findByPk(2), rename(sequelize), Album.findByPk(1)];
        expect(titles((await Promise.all(calls)).toSpliced(2, 1))).to.deep.equal([
          'Album 1',
          'Album 2',
          'New',
        ]);
      },
    );

    for (const end of ['commit', 'rollback']) {
      test(`before a ${end} that does not wait for them`, async ({ sequelize, Album }) => {
        const transaction = await sequelize.transaction();
        await rename(sequelize, { transaction });
        const calls = range(2).map((id) => Album.findByPk(id, { transaction }));
        await transaction[end]();
        expect(titles(await Promise.all(calls))).to.deep.equal(['New', 'Album 2']);
      });
    }

    test(
      'before a savepoint that waits for them',
      { needs: ['savepoints'] },
      async ({ sequelize, Album }) => {
        await sequelize.transaction(async (transaction) => {
          const calls = Promise.all(range(2).map((id) => Album.findByPk(id, { transaction })));
          const found = await sequelize.transaction({ transaction }, async (inner) => {
            await rename(sequelize, { transaction: inner });
            return await calls;
          });
          expect(titles(found)).to.deep.equal(['Album 1', 'Album 2']);
        });
      },
    );

    test(
      'before a key that spoils the transaction',
      { needs: ['errorAbortsTransaction'] },
      async (context) => {
        const { sequelize, Album } = context;
        const transaction = await sequelize.transaction();
        const calls = [1, 2, 'seven'].map((id) => Album.findByPk(id, { transaction }));
        await rejection(calls.pop(), DatabaseError, /seven/);
        expect(ids(await Promise.all(calls))).to.deep.equal([1, 2]);
        await transaction.rollback();
      },
    );

    const implicit = { needs: [SERVER], options: { implicitTransactions: true } };
    test('inside or outside an implicit transaction', implicit, async ({ sequelize, Album, together }) => {
      let resume;
      const outside = new Promise((resolve) => (resume = resolve)).then(() => Album.findByPk(1));
      await sequelize.transaction(async () => {
        await rename(sequelize);
        const find = () => Album.findByPk(1);
        const found = await together(2, [find, find, () => resume() ?? outside], (call) => call());
        expect(titles(found)).to.deep.equal(['New', 'New', 'Album 1']);
      });
    });
  });
});
