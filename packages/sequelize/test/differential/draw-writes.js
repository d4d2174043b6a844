// Draws calls that write. `T` in their options stands for the transaction of the step, if it has one.
const { array, object, quoted, times } = require('./dice');
const { drawWhere } = require('./draw-conditions');
const { capitalized, drawRow, drawSubject } = require('./draw-finds');
const { ROWS, valueOf } = require('./draw-models');

function valuesOf(dice, model, ...more) {
  const columns = new Set([dice.pick(model.columns), ...dice.some(model.columns, 35)]);
  return object(
    ...[...columns].map((column) => `${column}: ${dice.chance(5) ? 'undefined' : valueOf(dice, column)}`),
    model.foreignKey && dice.maybe(12, () => `${model.foreignKey}: ${dice.pick([1, 2, 99, null])}`),
    dice.maybe(5, 'unknown: 1'),
    ...more,
  );
}

const codeOf = (dice) => `code: 'c${dice.between(1, 2 * ROWS)}'`;
const fieldsOf = (dice, model) =>
  dice.maybe(15, () => `fields: ${array("'name'", ...dice.some(model.columns.slice(1)).map(quoted))}`);
const flags = (dice, ...choices) => dice.some(choices, 14);

function nestedCreateOf(dice, models, model) {
  const link = dice.pick(model.links);
  const child = () => valuesOf(dice, { ...models[link.target], foreignKey: undefined });
  const nested = `${link.as}: ${link.one ? array(child()) : child()}`;
  return `${model.name}.create(${valuesOf(dice, { ...model, foreignKey: undefined }, nested)}, { include: ['${link.as}'], ...T })`;
}

function insertOf(dice, models, model) {
  const subject = drawSubject(dice, model);
  const rows = () => array(...times(dice.between(1, 3), () => valuesOf(dice, model, codeOf(dice))));
  const conflicts = dice.maybe(30, () =>
    dice.pick(['ignoreDuplicates: true', "updateOnDuplicate: ['name']"]),
  );
  const bulk = [fieldsOf(dice, model), ...flags(dice, 'validate: true', 'hooks: false')];
  const finder = dice.pick(['findOrCreate', 'findOrBuild', 'findCreateFind']);
  return dice.oneOf(
    () =>
      `${subject}.create(${valuesOf(
        dice,
        model,
        dice.maybe(50, () => codeOf(dice)),
      )}, ${object(fieldsOf(dice, model), ...flags(dice, 'hooks: false', 'validate: false', 'silent: true'), '...T')})`,
    () => `${subject}.bulkCreate(${rows()}, ${object(...bulk, conflicts, '...T')})`,
    () =>
      `${subject}.bulkCreate(${array(valuesOf(dice, model))}, ${object(...bulk, 'individualHooks: true', '...T')})`,
    () =>
      `${subject}.upsert(${valuesOf(dice, model, dice.pick([codeOf(dice), `id: ${dice.between(1, ROWS)}`]))}, { ...T })`,
    () => `${subject}.${finder}({ where: { ${codeOf(dice)} }, defaults: ${valuesOf(dice, model)}, ...T })`,
    () => nestedCreateOf(dice, models, model),
  );
}

function bulkWriteOf(dice, _models, model) {
  const subject = drawSubject(dice, model);
  // The hooks of several rows run at once, in no fixed order, so they are drawn with one row.
  const oneRow = `where: { id: ${dice.between(1, ROWS)} }, individualHooks: true`;
  const where = dice.chance(20) ? oneRow : `where: ${drawWhere(dice, model)}`;
  const options = (...choices) => object(where, ...flags(dice, ...choices), '...T');
  const updating = ['hooks: false', 'validate: false', 'silent: true', 'paranoid: false', "fields: ['name']"];
  return dice.oneOf(
    () => `${subject}.update(${valuesOf(dice, model)}, ${options(...updating)})`,
    () => `${subject}.update(${valuesOf(dice, model)}, ${options(...updating)})`,
    () => `${subject}.destroy(${options('force: true', 'hooks: false')})`,
    () => `${subject}.restore(${options('hooks: false')})`,
    () =>
      `${subject}.${dice.pick(['increment', 'decrement'])}(${dice.pick(["'score'", '{ score: 2 }'])}, ${options('silent: true')})`,
  );
}

function rowWriteOf(dice, _models, model) {
  const options = object(fieldsOf(dice, model), ...flags(dice, 'hooks: false', 'silent: true'), '...T');
  const column = dice.pick(model.columns);
  const actions = [
    () => `await row.update(${valuesOf(dice, model)}, ${options})`,
    () => `row.set(${valuesOf(dice, model)})`,
    () => `row.${column} = ${valueOf(dice, column)}; await row.save(${options})`,
    () => `await row.save(${options})`,
    () => `row.changed('${column}', true)`,
    () => `note(await row.destroy(${object(...flags(dice, 'force: true'), '...T')}))`,
    () => 'await row.restore({ ...T })',
    () => "await row.increment('score', { by: 3, ...T })",
    () => 'await row.reload({ ...T })',
    () => 'await row.validate()',
    () => "await row.update({ score: literal('2 + 3') }, { ...T })",
    ...(model.columns.includes('meta') ? JSON_ACTIONS.map((action) => () => action) : []),
  ];
  const done = times(dice.between(1, 3), () => dice.oneOf(...actions)).join('; ');
  const row = dice.chance(12) ? `${model.name}.build(${valuesOf(dice, model)})` : drawRow(dice, model);
  return `{ const row = ${row}; ${done}; return [row, row.changed(), row.previous(), row.isNewRecord]; }`;
}

const JSON_ACTIONS = [
  "row.set('meta.size', 5); await row.save({ ...T })",
  'if (row.meta) row.meta.size = 6; await row.save({ ...T })',
  '{ const { meta } = row; if (meta) meta.size = 7; await row.update({ meta }, { ...T }) }',
];

// An association holds its library's insides.
const KIND = '.then((result) => result?.associationType ?? result)';

function setterOf(dice, models, model) {
  const link = dice.pick(model.links);
  const target = models[link.target];
  const [row, name] = [drawRow(dice, model), capitalized(link.as)];
  const other = () => (dice.chance(50) ? dice.between(1, ROWS) : drawRow(dice, target));
  const others = () => array(...dice.some([1, 2, 3, 4], 40));
  const options = object(link.kind === 'belongsToMany' && dice.maybe(30, 'through: { weight: 9 }'), '...T');
  const create = () => `${row}.create${link.one ?? name}(${valuesOf(dice, target)}, ${options})`;
  if (!link.one)
    return dice.oneOf(create, () => `${row}.set${name}(${dice.chance(25) ? null : other()}, ${options})`);
  return dice.oneOf(
    create,
    () => `${row}.${dice.pick(['set', 'add', 'remove'])}${name}(${others()}, ${options})${KIND}`,
    () => `${row}.${dice.pick(['add', 'remove'])}${link.one}(${other()}, ${options})${KIND}`,
  );
}

function rawQueryOf(dice, _models, model) {
  const table = `${model.name.toLowerCase()}s`;
  const [placeholder, values] = dice.pick([
    ['?', 'replacements: [2]'],
    [':id', 'replacements: { id: 2 }'],
    ['$1', 'bind: [2]'],
    ['$id', 'bind: { id: 2 }'],
  ]);
  const [sql, ...choices] = dice.pick([
    [
      `SELECT * FROM ${table} WHERE id <= ${placeholder} ORDER BY id`,
      "type: 'SELECT'",
      'plain: true',
      `model: ${model.name}, mapToModel: true`,
    ],
    [
      `SELECT count(*) AS n, max(id) AS top FROM ${table} WHERE id > ${placeholder}`,
      "type: 'SELECT'",
      'plain: true',
      'raw: true',
    ],
    [`UPDATE ${table} SET code = NULL WHERE id > ${placeholder}`, "type: 'UPDATE'", "type: 'BULKUPDATE'"],
    [`DELETE FROM profiles WHERE id = ${placeholder}`, "type: 'DELETE'", "type: 'BULKDELETE'"],
    [`INSERT INTO notes (n) VALUES (${placeholder})`, "type: 'INSERT'"],
  ]);
  const prepare = sql.includes('notes')
    ? "await sequelize.query('CREATE TABLE IF NOT EXISTS notes (n INTEGER)', { ...T }); "
    : '';
  return `{ ${prepare}return sequelize.query('${sql}', ${object(
    values,
    dice.maybe(65, () => dice.pick(choices)),
    '...T',
  )}); }`;
}

function drawWrite(dice, models) {
  const model = dice.pick(Object.values(models));
  const kinds = [
    insertOf,
    insertOf,
    bulkWriteOf,
    bulkWriteOf,
    rowWriteOf,
    rowWriteOf,
    setterOf,
    setterOf,
    rawQueryOf,
  ];
  return dice.pick(kinds)(dice, models, model);
}

module.exports = { drawWrite };
