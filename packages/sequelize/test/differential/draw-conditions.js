const { array, object, times } = require('./dice');
const { ROWS, valueOf } = require('./draw-models');

function comparisonOf(dice, column) {
  const value = () => valueOf(dice, column, 0);
  const list = () => array(...times(dice.between(0, 3), value));
  const general = [
    () => valueOf(dice, column),
    list,
    () => `{ [Op.${dice.pick(['eq', 'ne'])}]: ${valueOf(dice, column, 25)} }`,
    () => `{ [Op.${dice.pick(['gt', 'gte', 'lt', 'lte'])}]: ${value()} }`,
    () => `{ [Op.${dice.pick(['in', 'notIn', 'or'])}]: ${list()} }`,
    () => `{ [Op.${dice.pick(['between', 'notBetween'])}]: [${value()}, ${value()}] }`,
    () => `{ [Op.${dice.pick(['is', 'not'])}]: null }`,
  ];
  const operator = dice.pick(['like', 'notLike', 'startsWith', 'endsWith', 'substring']);
  const text = () => `{ [Op.${operator}]: ${dice.pick(["'a%'", "'_'", "'%'", "'sh'", "'o_'"])} }`;
  return dice.oneOf(...general, ...(column === 'name' ? [text, text] : []));
}

function termOf(dice, model, depth) {
  const column = dice.pick(model.columns);
  if (depth < 2 && dice.chance(15)) {
    const parts = times(dice.between(0, 2), () => drawWhere(dice, model, depth + 1));
    return `[Op.${dice.pick(['or', 'or', 'and', 'not'])}]: ${array(...parts)}`;
  }
  if (dice.chance(25))
    return `id: ${dice.pick([`${dice.between(1, ROWS)}`, '[1, 2, 3]', '{ [Op.gt]: 1 }', "'2'"])}`;
  if (column === 'meta')
    return dice.pick(["'meta.size': 30", 'meta: { size: { [Op.gt]: 50 } }', "meta: { tag: 'a' }"]);
  return `${column}: ${comparisonOf(dice, column)}`;
}

function drawWhere(dice, model, depth = 0) {
  return object(...times(dice.chance(80) ? 1 : 2, () => termOf(dice, model, depth)));
}

module.exports = { drawWhere };
