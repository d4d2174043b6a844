const fc = require('fast-check');
const { DataTypes, Op, UnsupportedFeatureError } = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');

const ids = (rows) => rows.map(({ id }) => id);
const range = (first, count) => Array.from({ length: count }, (_none, at) => first + at);

/** Each key that a breadth-first search reaches, by depth and then by key. */
function searched(start, next, maxDepth = Infinity) {
  const found = [start];
  for (let level = [start], depth = 0; level.length > 0 && depth < maxDepth; depth++) {
    level = [...new Set(level.flatMap(next))].filter((id) => !found.includes(id)).sort((a, b) => a - b);
    found.push(...level);
  }
  return found.slice(1);
}

chapter('ancestors and descendants', () => {
  setup(async ({ sequelize }) => {
    const { BOOLEAN, STRING } = DataTypes;
    const Folder = sequelize.define(
      'folder',
      { name: { type: STRING, field: 'folder_name' }, hidden: { type: BOOLEAN, defaultValue: false } },
      {
        paranoid: true,
        underscored: true,
        defaultScope: { where: { hidden: false } },
        indexes: [{ fields: ['parent_id'] }],
      },
    );
    const File = sequelize.define('file', {}, { timestamps: false });
    const key = { foreignKey: 'parentId', constraints: false };
    const parent = Folder.belongsTo(Folder, { as: 'parent', ...key });
    const children = Folder.hasMany(Folder, { as: 'children', ...key });
    const files = Folder.hasMany(File, { constraints: false });
    const Link = sequelize.define('link', { weak: BOOLEAN }, { timestamps: false });
    const linked = Folder.belongsToMany(Folder, {
      as: 'linked',
      through: Link,
      foreignKey: 'fromId',
      otherKey: 'toId',
      constraints: false,
    });
    await sequelize.sync();
    /** Stores a folder for each entry, whose key is its position from 1 and whose parent is the entry. */
    const plant = (parents) =>
      Folder.bulkCreate(parents.map((parentId, at) => ({ id: at + 1, parentId, name: `f${at + 1}` })));
    const link = (pairs) =>
      Link.bulkCreate(pairs.map(([fromId, toId, weak = false]) => ({ fromId, toId, weak })));
    return { Folder, File, Link, parent, children, files, linked, plant, link };
  });

  section('of a tree', { needs: ['commonTables'] }, () => {
    // 1 has 5 and 6; 5 has 3 and 4; 3 has 2. 7 stands alone.
    setup(async ({ plant }) => {
      const [root, leaf] = await plant([null, 3, 5, 5, 1, 1, null]);
      return { root, leaf };
    });

    test('come nearest first and then by key, from one statement', async ({
      Folder,
      parent,
      children,
      root,
      leaf,
      record,
    }) => {
      const statements = await record(async () => {
        expect(ids(await children.descendants(root))).to.eql([5, 6, 3, 4, 2]);
        expect(ids(await parent.ancestors(leaf))).to.eql([3, 5, 1]);
      });
      expect(statements).to.have.length(2);
      expect((await parent.ancestors(leaf))[0].toJSON()).to.eql((await Folder.findByPk(3)).toJSON());
      expect(await parent.ancestors(root)).to.eql([]);
      expect(await children.descendants(leaf)).to.eql([]);
    });

    test('stop at maxDepth', async ({ parent, children, root, leaf }) => {
      for (const [maxDepth, below, above] of [
        [0, 0, 0],
        [1, 2, 1],
        [2, 4, 2],
        [Infinity, 5, 3],
        [2 ** 40, 5, 3],
      ]) {
        expect(await children.descendants(root, { maxDepth })).to.have.length(below);
        expect(await parent.ancestors(leaf, { maxDepth })).to.have.length(above);
      }
      await rejection(children.descendants(root, { maxDepth: -1 }), /maxDepth must be a whole number/);
    });

    test('are filtered by where, and cut off by follow', async ({ children, root }) => {
      const notFive = { name: { [Op.ne]: 'f5' } };
      expect(ids(await children.descendants(root, { where: notFive }))).to.eql([6, 3, 4, 2]);
      expect(ids(await children.descendants(root, { follow: notFive }))).to.eql([6]);
    });

    test('end at a row that a scope or a soft delete hides, unless that is lifted', async ({
      Folder,
      parent,
      children,
      root,
      leaf,
    }) => {
      await Folder.update({ hidden: true }, { where: { id: 3 } });
      expect(ids(await children.descendants(root))).to.eql([5, 6, 4]);
      expect(ids(await children.descendants(root, { scope: false }))).to.eql([5, 6, 3, 4, 2]);
      await Folder.destroy({ where: { id: 5 } });
      expect(ids(await parent.ancestors(leaf, { scope: false }))).to.eql([3]);
      expect(ids(await parent.ancestors(leaf, { scope: false, paranoid: false }))).to.eql([3, 5, 1]);
    });

    test("follow a scope's required include, and sort each level by its order", async ({
      File,
      files,
      children,
      root,
    }) => {
      await File.bulkCreate([5, 5, 6, 4, 2].map((folderId) => ({ folderId })));
      const scope = { include: [{ association: files, required: true }], order: [['name', 'DESC']] };
      expect(ids(await children.descendants(root, { scope }))).to.eql([6, 5, 4]);
    });

    test('take the options of a find', async ({ File, files, children, root }) => {
      await File.bulkCreate([3, 3, 6].map((folderId) => ({ folderId })));
      const page = await children.descendants(root, { include: [files], limit: 2, offset: 1 });
      expect(page.map((folder) => [folder.id, folder.files.length])).to.eql([
        [6, 1],
        [3, 2],
      ]);
      const options = { attributes: ['name'], order: ['name'], limit: 1, raw: true };
      expect(await children.descendants(root, options)).to.eql([{ name: 'f2' }]);
    });

    test('run find hooks once, and in the transaction', async ({ sequelize, Folder, children, leaf }) => {
      const calls = [];
      Folder.beforeFind((options) => void (options.where = [options.where, { id: { [Op.ne]: 8 } }]));
      Folder.afterFind((found) => void calls.push(ids(found)));
      const transaction = await sequelize.transaction();
      await Folder.bulkCreate(
        [
          { id: 8, parentId: 2 },
          { id: 9, parentId: 8 },
        ],
        { transaction },
      );
      await children.descendants(leaf, { transaction });
      await transaction.rollback();
      expect(calls).to.eql([[9]]);
    });

    test('are planned once for any row', async ({ sequelize, parent, children, root, leaf }) => {
      const both = (row, maxDepth) =>
        Promise.all([children.descendants(row, { maxDepth }), parent.ancestors(row, { maxDepth })]);
      await both(root, 1);
      const { misses } = sequelize.statistics().planCache;
      expect((await both(leaf, 2)).map(ids)).to.eql([[], [3, 5]]);
      expect(sequelize.statistics().planCache.misses).to.equal(misses);
    });

    test('refuse the wrong association or row', async ({ Folder, parent, children, files, root }) => {
      const wrong = { code: 'ROWAN_INVALID_ASSOCIATION' };
      await rejection(files.descendants(root), wrong, /with itself/);
      await rejection(children.ancestors(root), wrong, /the other way/);
      await rejection(
        parent.ancestors(root, { through: {} }),
        { code: 'ROWAN_INVALID_OPTION' },
        /join table/,
      );
      await rejection(parent.ancestors(2), { code: 'ROWAN_INVALID_ARGUMENT' });
      await rejection(parent.ancestors(await Folder.findByPk(2, { attributes: ['id'] })), {
        code: 'ROWAN_ATTRIBUTE_NOT_LOADED',
      });
    });
  });

  section('of any data', { needs: ['commonTables'] }, () => {
    test('follow a chain of thousands', async ({ parent, children, plant }) => {
      const rows = await plant([null, ...range(1, 2499)]);
      expect(ids(await children.descendants(rows[0]))).to.eql(range(2, 2499));
      expect(ids(await parent.ancestors(rows.at(-1)))).to.eql(range(1, 2499).reverse());
    });

    test('agree with a search in memory, cycles and all', async ({ Folder, parent, children, plant }) => {
      const forests = fc.array(fc.option(fc.integer({ min: 1, max: 12 }), { freq: 12 }), {
        minLength: 12,
        maxLength: 12,
      });
      const agrees = async (parents, maxDepth) => {
        await Folder.unscoped().destroy({ where: {}, force: true });
        for (const row of (await plant(parents)).slice(0, 4)) {
          const up = (id) => parents[id - 1] ?? [];
          const down = (id) => range(1, 12).filter((child) => parents[child - 1] === id);
          expect(ids(await parent.ancestors(row, { maxDepth }))).to.eql(searched(row.id, up, maxDepth));
          expect(ids(await children.descendants(row, { maxDepth }))).to.eql(searched(row.id, down, maxDepth));
        }
      };
      const depths = fc.constantFrom(undefined, undefined, 2, 7);
      await fc.assert(fc.asyncProperty(forests, depths, agrees), { seed: 17, numRuns: 20 });
    });

    test('follow composite keys of text and dates', async ({ sequelize }) => {
      const { DATEONLY, STRING } = DataTypes;
      const Draft = sequelize.define('draft', {
        code: { type: STRING(8), primaryKey: true },
        day: { type: DATEONLY, primaryKey: true },
      });
      const key = { foreignKey: ['baseCode', 'baseDay'], constraints: false };
      const base = Draft.belongsTo(Draft, { as: 'base', ...key });
      const revisions = Draft.hasMany(Draft, { as: 'revisions', ...key });
      await Draft.sync();
      const keys = [
        ['a', '2024-01-01'],
        ['a', '2024-01-02'],
        ['b', '2024-01-01'],
        ['b', '2024-01-02'],
      ];
      // The first leads into a cycle of the other three.
      const drafts = await Draft.bulkCreate(
        [1, 2, 3, 1].map((to, at) => ({
          code: keys[at][0],
          day: keys[at][1],
          baseCode: keys[to][0],
          baseDay: keys[to][1],
        })),
      );
      const keysOf = (rows) => rows.map(({ code, day }) => [code, day]);
      expect(keysOf(await base.ancestors(drafts[0]))).to.eql(keys.slice(1));
      expect(keysOf(await revisions.descendants(drafts[1]))).to.eql([keys[0], keys[3], keys[2]]);
    });

    test('follow a unique key that may be NULL, and keep its UUID', async ({ sequelize }) => {
      const Part = sequelize.define('part', { code: { type: DataTypes.UUID, unique: true } });
      const key = { foreignKey: 'wholeCode', constraints: false };
      const whole = Part.belongsTo(Part, { as: 'whole', targetKey: 'code', ...key });
      const pieces = Part.hasMany(Part, { as: 'pieces', sourceKey: 'code', ...key });
      await Part.sync();
      const [one, two] = [1, 2].map((digit) => `0000000${digit}-0000-4000-8000-000000000000`);
      const parts = await Part.bulkCreate([
        { id: 1, code: one, wholeCode: two },
        { id: 2, code: two, wholeCode: one },
        { id: 3, code: null, wholeCode: two },
      ]);
      expect(ids(await pieces.descendants(parts[0]))).to.eql([2, 3]);
      expect(ids(await whole.ancestors(parts[2]))).to.eql([2, 1]);
      expect(await pieces.descendants(parts[2])).to.eql([]);
    });
  });

  section('through a join table', { needs: ['commonTables', 'distinctRecursion'] }, () => {
    test('come once each, by key, though 2^40 paths lead to the last', async ({ linked, plant, link }) => {
      const [first] = await plant(Array(121).fill(null));
      const diamond = (top) => [
        [top, top + 1],
        [top, top + 2],
        [top + 1, top + 3],
        [top + 2, top + 3],
      ];
      await link(range(0, 40).flatMap((at) => diamond(3 * at + 1)));
      expect(ids(await linked.descendants(first))).to.eql(range(2, 120));
      expect(ids(await linked.descendants(first, { maxDepth: 79 }))).to.eql(range(2, 119));
    });

    test('agree with a search in memory, cycles and all', async ({ Link, linked, plant, link }) => {
      const [first] = await plant(Array(8).fill(null));
      const node = fc.integer({ min: 1, max: 8 });
      const graphs = fc.uniqueArray(fc.tuple(node, node), { selector: String, minLength: 8, maxLength: 16 });
      const agrees = async (pairs, maxDepth) => {
        await Link.destroy({ where: {} });
        await link(pairs);
        const next = (id) => pairs.filter(([from]) => from === id).map(([, to]) => to);
        expect(ids(await linked.ancestors(first, { maxDepth }))).to.eql(
          searched(1, next, maxDepth).sort((a, b) => a - b),
        );
      };
      const depths = fc.constantFrom(undefined, 1, 2, 1e9);
      await fc.assert(fc.asyncProperty(graphs, depths, agrees), { seed: 17, numRuns: 30 });
    });

    test('follow only the join rows that meet a condition', async ({ linked, plant, link }) => {
      const [first] = await plant([null, null, null, null]);
      await link([
        [1, 2],
        [2, 3, true],
        [3, 4],
      ]);
      expect(ids(await linked.descendants(first, { through: { where: { weak: false } } }))).to.eql([2]);
    });
  });

  test(
    'are refused by name without recursion',
    { needs: [lacks('commonTables')] },
    async ({ children, plant }) => {
      const [root] = await plant([null]);
      await rejection(children.descendants(root), UnsupportedFeatureError, /children.descendants/);
    },
  );

  test(
    'through a join table are refused by name',
    { needs: [lacks('distinctRecursion')] },
    async ({ linked, plant }) => {
      const [root] = await plant([null]);
      await rejection(linked.descendants(root), UnsupportedFeatureError, /linked.descendants/);
    },
  );
});
