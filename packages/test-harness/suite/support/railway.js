const { DataTypes } = require('@rowan-orm/core');

/**
 * company   line (its stations)     trains, with seats       drivers
 * north     coast (bay, cove)       arrow 300, bolt 100      ann, bob on arrow; cy on bolt
 * north     hill (cove, peak)       comet 200                dee on comet
 * south     marsh (none)            none
 * none      vale (peak)             dart 50                  none
 *
 * The company west has no line, the train echo (10) no line, and the station reef no line.
 */
async function buildRailway({ sequelize }) {
  const define = (name, attributes, options) =>
    sequelize.define(name, { name: DataTypes.STRING(40), ...attributes }, { timestamps: false, ...options });
  const Company = define('company');
  const Line = define('line');
  const Train = define('train', { seats: { type: DataTypes.INTEGER, field: 'seat_count' } });
  const Driver = define('driver');
  const Station = define('station');
  const Livery = define('livery');
  const Stop = sequelize.define('stop', { position: DataTypes.INTEGER }, { timestamps: false });

  Company.hasMany(Line);
  Line.belongsTo(Company);
  Line.hasMany(Train, { foreignKey: { name: 'lineId', field: 'line_id' } });
  Train.belongsTo(Line, { foreignKey: { name: 'lineId', field: 'line_id' } });
  Line.hasOne(Livery);
  Train.hasMany(Driver);
  Line.belongsToMany(Station, { through: Stop });
  Station.belongsToMany(Line, { through: Stop });
  await sequelize.sync();

  const insert = (Model, keys, rows) =>
    Model.bulkCreate(rows.map((row) => Object.fromEntries(keys.map((key, index) => [key, row[index]]))));
  await insert(Company, ['name'], [['north'], ['south'], ['west']]);
  await insert(
    Line,
    ['name', 'companyId'],
    [
      ['coast', 1],
      ['hill', 1],
      ['marsh', 2],
      ['vale', null],
    ],
  );
  await insert(
    Livery,
    ['name', 'lineId'],
    [
      ['teal', 1],
      ['rust', 3],
    ],
  );
  await insert(
    Train,
    ['name', 'seats', 'lineId'],
    [
      ['arrow', 300, 1],
      ['bolt', 100, 1],
      ['comet', 200, 2],
      ['dart', 50, 4],
      ['echo', 10, null],
    ],
  );
  await insert(
    Driver,
    ['name', 'trainId'],
    [
      ['ann', 1],
      ['bob', 1],
      ['cy', 2],
      ['dee', 3],
    ],
  );
  await insert(Station, ['name'], [['bay'], ['cove'], ['peak'], ['reef']]);
  await insert(
    Stop,
    ['lineId', 'stationId', 'position'],
    [
      [1, 1, 2],
      [1, 2, 1],
      [2, 2, 1],
      [2, 3, 2],
      [4, 3, 1],
    ],
  );
  return { Company, Line, Train, Driver, Station, Livery, Stop };
}

/**
 * Rows as text, following `path` into what they include: `coast(arrow bolt) marsh()`.
 * Children are sorted by name, since their order is not defined unless a query asks for one.
 */
function outline(rows, ...path) {
  return rows.map((row) => describeRow(row, path, true)).join(' ');
}

/** The same, with the children in the order that they came in. */
function orderedOutline(rows, ...path) {
  return rows.map((row) => describeRow(row, path, false)).join(' ');
}

function describeRow(row, [key, ...rest], sort) {
  if (!key) return row.name;
  if (row[key] === undefined) throw new Error(`${row.name} has no ${key}`);
  const children = [row[key] ?? []].flat().map((child) => describeRow(child, rest, sort));
  return `${row.name}(${(sort ? children.sort() : children).join(' ')})`;
}

module.exports = { buildRailway, orderedOutline, outline };
