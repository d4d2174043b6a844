// PGlite's `query` converts values by rules of its own. Its protocol level takes and gives plain text.

function wireValue(encoded) {
  return encoded === null
    ? null
    : Buffer.isBuffer(encoded)
      ? `\\x${encoded.toString('hex')}`
      : String(encoded);
}

/** Only text without parameters may hold several statements. */
function requestFor(sql, parameters) {
  const { serialize } = require('@electric-sql/pglite').protocol;
  if (parameters.length === 0) return serialize.query(sql);
  return Buffer.concat([
    serialize.parse({ text: sql }),
    serialize.bind({ values: parameters.map(wireValue) }),
    serialize.describe({ type: 'P' }),
    serialize.execute({}),
    serialize.sync(),
  ]);
}

/** Sends SQL, and gives each statement's `command`, `rowCount`, `fields` and `rows` of text. */
async function exchange(database, sql, parameters) {
  const request = requestFor(sql, parameters);
  const { messages } = await database.runExclusive(() =>
    database.execProtocol(request, { throwOnError: false }),
  );
  const answers = [];
  let answer = { fields: [], rows: [] };
  for (const message of messages) {
    if (message.name === 'error') throw message;
    if (message.name === 'rowDescription') answer.fields = message.fields;
    if (message.name === 'dataRow') answer.rows.push(message.fields);
    if (message.name === 'commandComplete') {
      const count = /\d+$/.exec(message.text);
      answers.push({ ...answer, command: message.text.split(' ')[0], rowCount: count && Number(count[0]) });
      answer = { fields: [], rows: [] };
    }
  }
  return answers.length > 0 ? answers : [answer];
}

module.exports = { exchange };
