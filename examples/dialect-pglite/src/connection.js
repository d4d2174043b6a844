const { exchange } = require('./protocol');

/** @implements {import('@rowan-orm/core/dialect').Connection} */
class PGliteConnection {
  #parsers;
  #ownsDatabase;
  #ended = false;

  constructor(database, parsers, { ownsDatabase }) {
    this.native = database;
    this.#parsers = parsers;
    this.#ownsDatabase = ownsDatabase;
  }

  get usable() {
    return !this.#ended && !this.native.closed;
  }

  async query({ sql, parameters }) {
    const answers = await exchange(this.native, sql, parameters);
    const fields = answers.flatMap((answer) => answer.fields);
    if (this.#parsers.hasUnknown(fields)) {
      await this.#parsers.lookUp(
        async (catalog) => (await exchange(this.native, catalog, []))[0].rows,
        fields,
      );
    }
    const [first, ...more] = answers.map((answer) => this.#resultOf(answer, sql));
    return more.length > 0 ? { ...first, more } : first;
  }

  async close() {
    this.#ended = true;
    if (this.native.closed) return;
    await (this.#ownsDatabase ? this.native.close() : this.#abandonTransaction());
  }

  /** There is only one session, and the next connection gets it too. */
  destroy() {
    this.#ended = true;
    // A database that cannot roll back fails the next statement too, which has a caller to tell.
    this.#abandonTransaction().catch(() => {});
  }

  async #abandonTransaction() {
    if (this.native.isInTransaction()) await exchange(this.native, 'ROLLBACK', []);
  }

  /** @returns {import('@rowan-orm/core/dialect').DriverResult} */
  #resultOf({ command, rowCount, fields, rows: texts }, sql) {
    const parse = fields.map((field) => this.#parsers.getTypeParser(field.dataTypeID));
    const rows = texts.map((row) => row.map((text, column) => (text === null ? null : parse[column](text))));
    this.#parsers.parseRest(fields, rows);
    return {
      columns: fields.map((field) => field.name),
      rows,
      affectedRows: rowCount ?? 0,
      rolledBack: command === 'ROLLBACK' && sql.startsWith('COMMIT'),
      native: { command, rowCount, fields },
    };
  }
}

module.exports = { PGliteConnection };
