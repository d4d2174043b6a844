// Turns what a program sees into data that can be compared.

/** The present moment differs between two runs. The programs' own dates are all before 2022. */
const NOW = /20(2[2-9]|[3-9]\d)-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?/g;

const withoutNow = (text) => text.replace(NOW, '<now>');

function anyOrder(list) {
  if (!Array.isArray(list)) return list;
  const texts = list.map((item) => JSON.stringify(plain(item)));
  return texts.sort().map((text) => JSON.parse(text));
}

/** Included rows come in the database's order. */
function instanceOf(row) {
  const values = Object.entries(row.get()).map(([key, value]) => [
    key,
    row.constructor.associations[key] ? anyOrder(value) : value,
  ]);
  return { instanceOf: row.constructor.name, ...plain(Object.fromEntries(values)) };
}

function plainObject(value) {
  if (value instanceof Date) return `<date ${withoutNow(String(value.toJSON()))}>`;
  if (Buffer.isBuffer(value)) return `<bytes ${value.toString('hex')}>`;
  if (Array.isArray(value)) return value.map(plain);
  if (value.dataValues) return instanceOf(value);
  // Of a driver's own objects, only what its manual names.
  if ('rowCount' in value)
    return plain([value.command, value.rowCount, value.rows, value.fields.map(({ name }) => name)]);
  if ('columnType' in value) return `<column ${value.name()}>`;
  if ('val' in value) return `<literal ${value.val}>`;
  const keys = [...Object.keys(value).sort(), ...Object.getOwnPropertySymbols(value).filter(Symbol.keyFor)];
  const present = keys.filter((key) => value[key] !== undefined);
  return Object.fromEntries(present.map((key) => [String(key), plain(value[key])]));
}

function plain(value) {
  if (typeof value === 'string') return withoutNow(value);
  if (typeof value === 'object' && value !== null) return plainObject(value);
  if (typeof value === 'function') return '<function>';
  const isJson = value === null || typeof value === 'boolean' || Number.isFinite(value);
  return isJson ? value : `<${typeof value} ${String(value)}>`;
}

/** What programs match on in an error. */
function plainError(error) {
  const items = error.errors?.map((item) =>
    item.errors ? plainError(item.errors) : plain([item.type, item.path, item.message]),
  );
  // Rowan names a foreign key's columns on databases where Sequelize does not.
  const fields = error.name === 'SequelizeForeignKeyConstraintError' ? undefined : error.fields;
  return { name: error.name, ...(items && { items }), ...(fields && { fields: plain(fields) }) };
}

module.exports = { anyOrder, plain, plainError };
