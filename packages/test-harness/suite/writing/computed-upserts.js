const { attrs, DataTypes, Op, proposed, UnsupportedFeatureError } = require('@rowan-orm/core');
const { engineOf } = require('@rowan-orm/core/dialect');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

const CONDITIONAL = { needs: ['conditionalUpsert'] };

chapter('upserts that compute', { needs: ['upsert'] }, () => {
  setup(async ({ sequelize }) => {
    const Page = sequelize.define('page', {
      path: { type: DataTypes.STRING(20), unique: true },
      hits: { type: DataTypes.INTEGER, field: 'hit_count' },
      revision: DataTypes.INTEGER,
      bytes: DataTypes.BIGINT,
    });
    await Page.sync();
    await Page.bulkCreate(
      ['a', 'b'].map((path) => ({ path, hits: 10, revision: 5, bytes: '9007199254740993' })),
    );
    const stored = async () => (await Page.findAll({ order: ['path'] })).map(shown);
    return { Page, stored, old: attrs(Page), fresh: proposed(Page) };
  });
  const shown = ({ path, hits, revision }) => `${path} ${hits} ${revision}`;

  test('add the new row to the stored one, under racing callers too', async ({
    Page,
    stored,
    old,
    fresh,
  }) => {
    const count = (path) =>
      Page.upsert({ path, hits: 2 }, { updateValues: { hits: old.hits.plus(fresh.hits) } });
    expect((await count('a'))[0].hits).to.equal(12);
    expect((await count('c'))[0].hits).to.equal(2);
    await Promise.all([1, 2, 3, 4].map(() => count('b')));
    expect(await stored()).to.eql(['a 12 5', 'b 18 5', 'c 2 null']);
  });

  test('read the row as it was, whatever else they set', async ({ Page, stored, old }) => {
    await Page.upsert({ path: 'a', hits: 1 }, { updateValues: { revision: old.hits } });
    expect(await stored()).to.eql(['a 1 10', 'b 10 5']);
  });

  test(
    'leave a row that fails the condition, and give it as it is stored',
    CONDITIONAL,
    async ({ Page, stored, old, fresh }) => {
      const options = { updateWhere: fresh.revision.gt(old.revision), updateValues: { bytes: 1 } };
      const [page, created] = await Page.upsert({ path: 'a', revision: 4, hits: 0 }, options);
      expect([shown(page), String(page.bytes), created]).to.eql(['a 10 5', '9007199254740993', false]);
      await Page.upsert({ path: 'b', revision: 6, hits: 0 }, options);
      expect(await stored()).to.eql(['a 10 5', 'b 0 6']);
    },
  );

  test(
    'test a condition on several of the attributes that they set',
    CONDITIONAL,
    async ({ Page, stored, fresh }) => {
      const updateWhere = { revision: { [Op.lt]: fresh.revision }, hits: { [Op.lt]: fresh.hits } };
      const rows = [
        { path: 'a', hits: 11, revision: 6 },
        { path: 'b', hits: 11, revision: 5 },
        { path: 'c', hits: 1, revision: 1 },
      ];
      const pages = await Page.bulkCreate(rows, { updateOnDuplicate: ['hits', 'revision'], updateWhere });
      expect(await stored()).to.eql(['a 11 6', 'b 10 5', 'c 1 1']);
      expect(pages.map(shown)).to.eql(await stored());
      expect(pages.map(({ id }) => id)).to.eql((await Page.findAll({ order: ['path'] })).map(({ id }) => id));
    },
  );

  test('need no updateOnDuplicate in bulk', async ({ Page, stored, old, fresh }) => {
    const rows = ['b', 'c'].map((path) => ({ path, hits: 3, revision: 0 }));
    await Page.bulkCreate(rows, { updateValues: { hits: old.hits.times(fresh.hits) } });
    expect(await stored()).to.eql(['a 10 5', 'b 30 5', 'c 3 0']);
  });

  test('refuse what they cannot follow', async ({ sequelize, Page, stored, fresh }) => {
    const before = await stored();
    await rejection(Page.upsert({ path: 'a' }, { updateValues: { hit: 1 } }), /"hit"/);
    await rejection(Page.upsert({ path: 'a' }, { updateValues: { id: 1 } }), /primary key/);
    await rejection(Page.bulkCreate([{ path: 'a' }], { updateWhere: { hits: 1 } }), /nothing to update/);
    await rejection(Page.update({ hits: fresh.hits }, { where: {} }), /only in the options updateValues/);
    const engine = engineOf(sequelize);
    engine.capabilities = { ...engine.capabilities, conditionalUpsert: undefined };
    await rejection(
      Page.upsert({ path: 'a', hits: 0 }, { updateWhere: { hits: 1 } }),
      UnsupportedFeatureError,
      /updateWhere/,
    );
    expect(await stored()).to.eql(before);
  });
});
