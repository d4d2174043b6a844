// Draws calls that read. A page always has a total order, since otherwise the database may give any rows.
const { array, object, quoted, times } = require('./dice');
const { drawWhere } = require('./draw-conditions');
const { ROWS } = require('./draw-models');

const plainColumns = (model) => model.columns.filter((column) => column !== 'meta');

function attributesOf(dice, model) {
  return dice.oneOf(
    () => array("'id'", ...dice.some(model.columns).map(quoted), model.hasLabel && "'label'"),
    () => array("'name'", ...dice.some(model.columns.slice(1)).map(quoted)),
    () => `{ exclude: ${array(...dice.some(model.columns).map(quoted))} }`,
    () => "['id', ['code', 'shortName']]",
    () => "{ include: [[literal('1 + 1'), 'two']] }",
  );
}

function orderOf(dice, model) {
  const direction = () => dice.pick(["'ASC'", "'DESC'", "'desc'"]);
  const first = dice.maybe(60, () => `['${dice.pick(plainColumns(model))}', ${direction()}]`);
  return `order: ${array(first, `['id', ${direction()}]`)}`;
}

function includeOf(dice, models, link, depth) {
  const target = models[link.target];
  if (dice.chance(25)) return quoted(link.as);
  const isSeparate = link.kind === 'hasMany' && dice.chance(20);
  return object(
    dice.pick([`association: '${link.as}'`, `model: ${target.name}, as: '${link.as}'`]),
    dice.maybe(25, () => `where: ${drawWhere(dice, target)}`),
    dice.maybe(25, () => `required: ${dice.chance(50)}`),
    dice.maybe(20, () => `attributes: ${dice.chance(20) ? '[]' : attributesOf(dice, target)}`),
    target.paranoid && dice.maybe(20, 'paranoid: false'),
    link.kind === 'belongsToMany' && dice.maybe(40, () => dice.pick(THROUGH_OPTIONS)),
    isSeparate && `separate: true, ${orderOf(dice, target)}`,
    isSeparate && dice.maybe(40, 'limit: 1'),
    depth < 2 && dice.maybe(20, () => includesOf(dice, models, target, depth + 1)),
  );
}

const THROUGH_OPTIONS = [
  'through: { attributes: [] }',
  "through: { attributes: ['weight'] }",
  'through: { where: { weight: { [Op.gt]: 1 } } }',
];

function includesOf(dice, models, model, depth = 1) {
  const links = new Set(times(dice.chance(70) ? 1 : 2, () => dice.pick(model.links)));
  return `include: ${array(...[...links].map((link) => includeOf(dice, models, link, depth)))}`;
}

/** The model, with or without scopes. */
function drawSubject(dice, { name }) {
  const scopes = [
    ".scope('high')",
    '.unscoped()',
    ".scope({ method: ['named', 'ash'] })",
    ".scope('defaultScope', 'high')",
  ];
  return name + (dice.maybe(18, () => dice.pick(scopes)) ?? '');
}

function filtersOf(dice, models, model) {
  return [
    dice.maybe(55, () => `where: ${drawWhere(dice, model)}`),
    model.paranoid && dice.maybe(20, 'paranoid: false'),
    dice.maybe(45, () => includesOf(dice, models, model)),
  ];
}

function shapeOf(dice, model) {
  return [
    dice.maybe(25, () => `attributes: ${attributesOf(dice, model)}`),
    dice.maybe(15, () => dice.pick(['raw: true', 'raw: true, nest: true'])),
  ];
}

function pageOf(dice) {
  return [
    dice.maybe(60, () => `limit: ${dice.pick([1, 2, 3, 1, 2, 3, 2, "'2'"])}`),
    dice.maybe(25, 'offset: 1'),
  ];
}

function findOf(dice, models, model) {
  const filters = filtersOf(dice, models, model);
  const shape = shapeOf(dice, model);
  const subject = drawSubject(dice, model);
  // With raw rows or `subQuery: false`, the joined rows of one parent tie in the order.
  const isJoined = filters[2] !== undefined;
  const ordered = [...filters, shape[0], !isJoined && shape[1], orderOf(dice, model)];
  return dice.oneOf(
    () => `anyOrder(await ${subject}.findAll(${object(...filters, ...shape)}))`,
    () => `${subject}.findAll(${object(...ordered, ...pageOf(dice))})`,
    () =>
      `${subject}.findAndCountAll(${object(...ordered, ...pageOf(dice), dice.maybe(40, 'distinct: true'))})`,
    () => `${subject}.findOne(${object(...ordered, dice.maybe(15, 'rejectOnEmpty: true'))})`,
    () => `${subject}.findByPk(${dice.between(0, ROWS)}, ${object(...ordered.slice(1, -1))})`,
    () =>
      `(await ${subject}.findAll(${object(...ordered, ...pageOf(dice), 'subQuery: false')})).map((row) => row.id)`,
  );
}

function aggregateOf(dice, models, model) {
  const subject = drawSubject(dice, model);
  const filters = filtersOf(dice, models, model);
  const numbers = model.columns.filter((column) => /^(score|price|ratio|views)$/.test(column));
  const sortable = plainColumns(model).filter((column) => column !== 'isOpen');
  const counted = "attributes: ['code', [fn('COUNT', col('id')), 'n']], group: ['code']";
  return dice.oneOf(
    () => `${subject}.count(${object(...filters, dice.maybe(35, 'distinct: true'))})`,
    () => `${subject}.count(${object(filters[0], "distinct: true, col: 'code'")})`,
    () => `anyOrder(await ${subject}.count(${object(filters[0], "group: ['code']")}))`,
    () => `${subject}.sum('${dice.pick(numbers)}', ${object(filters[0], filters[1])})`,
    () => `${subject}.${dice.pick(['min', 'max'])}('${dice.pick(sortable)}', ${object(filters[0])})`,
    () => `${subject}.aggregate('${dice.pick(numbers)}', 'avg', ${object(filters[0])})`,
    () =>
      `anyOrder(await ${model.name}.unscoped().findAll(${object(counted, filters[0], dice.maybe(50, 'raw: true'))}))`,
  );
}

const capitalized = (word) => word[0].toUpperCase() + word.slice(1);

/** A stored row, whatever the scopes and hooks say. */
const drawRow = (dice, model) => `(await stored(${model.name}, ${dice.between(1, ROWS)}))`;

function getterOf(dice, models, model) {
  const link = dice.pick(model.links);
  const target = models[link.target];
  const [row, name] = [drawRow(dice, model), capitalized(link.as)];
  const filter = dice.maybe(35, () => `where: ${drawWhere(dice, target)}`);
  const options = [filter, ...shapeOf(dice, target), dice.maybe(15, 'scope: null')];
  if (!link.one) return `${row}.get${name}(${object(...options, "order: ['id']")})`;
  return dice.oneOf(
    () => `anyOrder(await ${row}.get${name}(${object(...options)}))`,
    () => `${row}.get${name}(${object(...options, orderOf(dice, target), ...pageOf(dice))})`,
    () => `${row}.count${name}(${object(filter)})`,
    () => `${row}.has${link.one}(${dice.chance(50) ? dice.between(1, ROWS) : drawRow(dice, target)})`,
    () => `${row}.has${name}([${dice.between(1, 2)}, ${dice.between(3, ROWS)}])`,
  );
}

function drawRead(dice, models) {
  const model = dice.pick(Object.values(models));
  return dice.pick([findOf, findOf, findOf, aggregateOf, getterOf])(dice, models, model);
}

module.exports = { capitalized, drawRead, drawRow, drawSubject };
