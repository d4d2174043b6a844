const { col, literal } = require('@rowan-orm/core');
const { chapter } = require('@rowan-orm/test-harness');
const { corrects, habit, idsOf } = require('./support/reading');

const lengths = ({ paths }) => paths.map(({ km }) => km);

chapter('corrections of includes, scopes and attributes', () => {
  const plainIncludes = async ({ Hill, Path }) => {
    await Hill.findAll({ include: Path });
    await Hill.findAll({ include: { model: Path, separate: true, where: { km: 1 }, order: ['km'] } });
  };

  corrects('includeOptions', 'honours required on a separate include', {
    call: ({ Hill, Path }) => idsOf(Hill, { include: { model: Path, separate: true, required: true } }),
    on: [1, 3],
    off: [1, 2, 3],
    ordinary: plainIncludes,
  });

  corrects('includeOptions', 'honours order on a joined include', {
    async call({ Hill, Path }) {
      let sql;
      await Hill.findByPk(1, { include: { model: Path, order: ['km'] }, logging: (text) => (sql = text) });
      return /ORDER BY.*km/.test(sql);
    },
    on: true,
    off: false,
    ordinary: plainIncludes,
  });

  corrects('includeOptions', 'honours offset on an include', {
    call: async ({ Hill, Path }) =>
      (await Hill.findByPk(1, { include: { model: Path, offset: 1 } })).paths.length,
    on: 2,
    off: 3,
    ordinary: plainIncludes,
  });

  corrects('includeOptions', 'loads a separate include into raw rows', {
    call: ({ Hill, Path }) =>
      Hill.findByPk(3, {
        raw: true,
        attributes: ['id'],
        include: { model: Path, separate: true, attributes: ['km'] },
      }),
    on: { id: 3, paths: [{ km: 9 }] },
    off: { id: 3 },
    ordinary: plainIncludes,
  });

  corrects('includeOptions', 'loads what is below an include without attributes', {
    call: ({ Hill, Path, Hut }) =>
      Path.findByPk(4, { attributes: ['km'], include: { model: Hill, attributes: [], include: Hut } }),
    on: { km: 9, hill: { huts: [] } },
    off: { km: 9 },
    ordinary: ({ Hill, Path }) => Path.findAll({ include: { model: Hill, attributes: [] } }),
  });

  corrects('repeatedIncludes', 'holds the conditions of both', {
    call: ({ Hill, Path }) => idsOf(Hill, { include: [3, 9].map((km) => ({ model: Path, where: { km } })) }),
    on: [],
    off: [3],
    ordinary: ({ Hill, Path }) => Hill.findAll({ include: [Path, { model: Path, where: { km: 9 } }] }),
  });

  corrects('mergedIncludes', "merges a lone include with the scope's", {
    call: async ({ Hill, Path, Hut }) =>
      'huts' in (await Hill.scope({ include: [Hut] }).findByPk(1, { include: Path })),
    on: true,
    off: false,
    async ordinary({ Hill, Path, Hut }) {
      await Hill.scope({ include: [Hut] }).findAll({ include: [Path] });
      await Hill.scope({ where: { rank: 1 } }).findAll({ include: Path });
    },
  });

  corrects('mergedAttributes', "keeps out what an included model's scope excludes", {
    prepare: ({ Path }) => Path.addScope('defaultScope', { attributes: { exclude: ['km'] } }),
    call: async ({ Hill, Path }) =>
      (await Hill.findByPk(3, { include: { model: Path, attributes: { exclude: ['hillId'] } } })).paths,
    on: [{ id: 4 }],
    off: [{ id: 4, km: 9 }],
    ordinary: ({ Hill, Path }) => Hill.findAll({ include: { model: Path, attributes: ['km'] } }),
  });

  corrects('rightJoins', 'joins from the right', {
    needs: [habit('leftForRight')],
    call: async ({ Hill, Path }) =>
      (await Hill.findAll({ include: { model: Path, right: true } })).flatMap(lengths).includes(5),
    on: true,
    off: false,
    ordinary: plainIncludes,
  });

  corrects('defaultScopeFunctions', 'applies a default scope that is a function', {
    prepare: ({ Hill }) => Hill.addScope('defaultScope', () => ({ where: { rank: 2 } })),
    call: ({ Hill }) => idsOf(Hill),
    on: [2, 3],
    off: [1, 2, 3],
    ordinary: ({ Hill }) => Hill.unscoped().findAll(),
  });

  corrects('noAddedKeys', 'adds no key for a separate include', {
    call: ({ Hill, Path }) =>
      Hill.findByPk(3, {
        attributes: ['name'],
        include: { model: Path, separate: true, attributes: ['km'] },
      }),
    on: { name: 'c', paths: [{ km: 9 }] },
    off: { id: 3, name: 'c', paths: [{ km: 9 }] },
    ordinary: ({ Hill, Path }) =>
      Hill.findAll({ attributes: ['id'], include: { model: Path, separate: true } }),
  });

  const nested = ({ Path, Gate }) => ({
    model: Path,
    attributes: ['km'],
    include: { model: Gate, attributes: ['width'] },
  });
  corrects('noAddedKeys', 'adds no key of a nested include to raw rows', {
    call: (models) => models.Hill.findByPk(3, { raw: true, attributes: ['name'], include: nested(models) }),
    on: { name: 'c', 'paths.km': 9, 'paths.gates.width': 2 },
    off: { name: 'c', 'paths.km': 9, 'paths.gates.id': 1, 'paths.gates.width': 2 },
    ordinary: (models) => models.Hill.findAll({ attributes: ['name'], include: nested(models) }),
  });

  corrects('unnamedColumns', 'gives an instance the columns without an alias', {
    call: ({ Path }) => Path.findByPk(4, { attributes: ['id', col('km'), literal("'x' AS mark")] }),
    on: { id: 4, km: 9, mark: 'x' },
    off: { id: 4 },
    async ordinary({ Path }) {
      await Path.findAll({ attributes: ['id', [col('km'), 'length']] });
      await Path.findAll({ attributes: [col('km'), literal("'x' AS mark")], raw: true });
    },
  });
});
