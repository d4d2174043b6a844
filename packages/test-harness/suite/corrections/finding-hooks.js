const { Op } = require('@rowan-orm/core');
const { chapter } = require('@rowan-orm/test-harness');
const { corrects } = require('./support/reading');

/** What some hooks note while a call runs. */
async function noted(model, hooks, call) {
  const notes = [];
  for (const [type, note] of Object.entries(hooks))
    model.addHook(type, 'noting', (...args) => void notes.push(note(...args)));
  await call();
  for (const type of Object.keys(hooks)) model.removeHook(type, 'noting');
  return notes;
}

chapter('corrections of getters and find hooks', () => {
  const EMPTY = 'SequelizeEmptyResultError';
  const nullKeys = async ({ Hill, Path }) => [await Hill.findByPk(null), await Path.build().getHill()];

  corrects('rejectOnNullKey', 'rejects findByPk(null)', {
    call: ({ Hill }) => Hill.findByPk(null, { rejectOnEmpty: true }),
    on: EMPTY,
    off: null,
    ordinary: nullKeys,
  });

  corrects('rejectOnNullKey', 'rejects the getter of a null foreign key', {
    call: ({ Path }) => Path.build({ hillId: null }).getHill({ rejectOnEmpty: true }),
    on: EMPTY,
    off: null,
    ordinary: nullKeys,
  });

  corrects('unsavedOwnsNothing', 'gives an unsaved row no rows', {
    call: async ({ Hill }) => [
      (await Hill.build().getPaths()).map(({ id }) => id),
      await Hill.build().countPaths(),
    ],
    on: [[], 0],
    off: [[5], 1],
    ordinary: async ({ Hill, Path }) => [
      await (await Hill.findByPk(2)).getPaths(),
      await Path.build().getHill(),
    ],
  });

  corrects('directGetters', "leaves out the target's own findByPk", {
    prepare({ Hill }) {
      Hill.findByPk = async (id) => ({ name: `cached ${id}` });
    },
    call: async ({ Path }) => (await (await Path.findByPk(4)).getHill()).name,
    on: 'c',
    off: 'cached 3',
    ordinary: async ({ Path }) => (await Path.findByPk(4)).getHill({ where: { rank: 2 } }),
  });

  const withoutWhere = async ({ Hill }) => (await Hill.findByPk(1)).getPaths();
  corrects('flatGetterWhere', "lets a getter's where override the scope", {
    prepare: ({ Path }) => Path.addScope('defaultScope', { where: { km: 1 } }),
    call: async ({ Hill }) => (await (await Hill.findByPk(1)).getPaths({ where: { km: 2 } })).length,
    on: 1,
    off: 0,
    ordinary: async ({ Hill }) => (await Hill.findByPk(1)).getPaths({ where: { id: 2 } }),
  });

  corrects('flatGetterWhere', "shows a hook the owner's key beside the where", {
    async call({ Hill, Path }) {
      const hill = await Hill.findByPk(1);
      return await noted(Path, { beforeFind: ({ where }) => where }, () =>
        hill.getPaths({ where: { km: 2 } }),
      );
    },
    on: [{ hillId: 1, km: 2 }],
    off: [{ [Op.and]: [{ hillId: 1 }, { km: 2 }] }],
    ordinary: (models) =>
      noted(models.Path, { beforeFind: ({ where }) => where }, () => withoutWhere(models)),
  });

  const pathsSeen = { afterFind: (hill) => hill.paths?.length ?? 'none' };
  corrects('lateAfterFind', 'shows afterFind the separate includes', {
    async call({ Hill, Path }) {
      let hill;
      const find = async () => (hill = await Hill.findByPk(1, { include: { model: Path, separate: true } }));
      return [await noted(Hill, pathsSeen, find), hill.paths.length];
    },
    on: [[3], 3],
    off: [['none'], 3],
    ordinary: ({ Hill, Path }) => noted(Hill, pathsSeen, () => Hill.findByPk(1, { include: Path })),
  });

  corrects('accessorCountHooks', "runs beforeCount for an accessor's count", {
    async call({ Hill, Path }) {
      const hill = await Hill.findByPk(1);
      const hooks = {
        beforeFind: () => 'beforeFind',
        beforeCount: () => 'beforeCount',
        afterFind: (row) => row,
      };
      return await noted(Path, hooks, () => hill.countPaths());
    },
    on: ['beforeFind', 'beforeCount'],
    off: ['beforeFind', { count: 3 }],
    ordinary: async ({ Hill }) => (await Hill.findByPk(1)).countPaths(),
  });

  const otherOptions = ({ Hut }) =>
    noted(Hut, { afterFind: (_rows, { transaction, raw }) => [transaction, raw] }, () => Hut.findAll());

  corrects('plainFindOptions', 'shows hooks no paranoid condition', {
    call: ({ Hut }) =>
      noted(Hut, { beforeFindAfterOptions: ({ where }) => where }, () => Hut.findAll({ where: { beds: 1 } })),
    on: [{ beds: 1 }],
    off: [{ [Op.and]: [{ deletedAt: { [Op.eq]: null } }, { beds: 1 }] }],
    ordinary: otherOptions,
  });

  corrects('plainFindOptions', 'shows hooks attributes, not columns', {
    async call({ Hill }) {
      let hill;
      const find = async () => (hill = await Hill.findOne({ where: { name: 'c' }, attributes: ['name'] }));
      const afterFind = (_row, { where, attributes, originalAttributes }) => [
        where,
        attributes,
        originalAttributes,
      ];
      return [...(await noted(Hill, { afterFind }, find)), hill];
    },
    on: [[{ name: 'c' }, ['name'], undefined], { name: 'c' }],
    off: [[{ label: 'c' }, [['label', 'name']], ['name']], { name: 'c' }],
    ordinary: otherOptions,
  });
});
