const { subscribe, unsubscribe } = require('node:diagnostics_channel');
const { DataTypes } = require('@rowan-orm/core');

/** Names that need no quotes on any database, so that raw SQL can use them. */
function defineNote(sequelize) {
  return sequelize.define(
    'note',
    { body: { type: DataTypes.STRING(100), unique: true }, stars: DataTypes.INTEGER },
    { tableName: 'notes', timestamps: false },
  );
}

async function withNotes({ sequelize }) {
  const Note = defineNote(sequelize);
  await sequelize.sync();
  const bodies = async (options) =>
    (await Note.findAll({ order: ['body'], ...options })).map((note) => note.body);
  return { Note, bodies };
}

/** Collects a diagnostics channel's events until the test ends. */
function listen(name, defer) {
  const events = [];
  const collect = (event) => events.push({ ...event });
  subscribe(name, collect);
  defer(() => unsubscribe(name, collect));
  return events;
}

function connectionsInUse(sequelize) {
  return sequelize.connectionManager.statistics().reduce((sum, { using }) => sum + using, 0);
}

/** A promise with its own `open`, for making one piece of work wait for another. */
function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return Object.assign(opened, { open });
}

module.exports = { connectionsInUse, defineNote, gate, listen, withNotes };
