const { context, SpanKind, SpanStatusCode } = require('@opentelemetry/api');
const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
const {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} = require('@opentelemetry/sdk-trace-base');
const { DataTypes, fn, QueryAbortedError, Sequelize, UniqueConstraintError } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');

// Not in the harness, which outside dialects install and which therefore does without the SDK.
const SYSTEMS = {
  sqlite: { system: 'sqlite', duplicate: /^SQLITE_CONSTRAINT/ },
  postgres: { system: 'postgresql', duplicate: /^23505$/ },
  mariadb: { system: 'mariadb', duplicate: /^1062$/ },
};

for (const [name, { system, duplicate }] of Object.entries(SYSTEMS)) {
  describe(`OpenTelemetry spans on ${name}`, function () {
    this.timeout(120_000);
    const exporter = new InMemorySpanExporter();
    const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    const tracer = provider.getTracer('rowan');
    let database, sequelize, Book;

    async function spansOf(work) {
      exporter.reset();
      await work();
      await provider.forceFlush();
      return exporter.getFinishedSpans();
    }

    before(async function () {
      database = name === 'sqlite' ? undefined : await findDatabaseOrSkip(name, this);
      context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
      const options = { tracer, logging: false, logQueryParameters: true, pool: { max: 2 } };
      sequelize = new Sequelize(database?.url ?? 'sqlite::memory:', options);
      Book = sequelize.define('book', { title: { type: DataTypes.STRING, unique: true } });
      await Book.sync({ force: true });
    });
    after(async () => {
      context.disable();
      await sequelize?.close();
      await database?.stop();
    });

    it('follow the conventions', async () => {
      const [span, ...more] = await spansOf(() => Book.findAll({ where: { title: 'Emma' } }));
      const { 'db.query.text': text, ...attributes } = span.attributes;
      const { host, port, database: namespace } = database?.options ?? {};
      expect([span.name, span.kind, span.status.code, more]).to.deep.equal([
        'SELECT books',
        SpanKind.CLIENT,
        SpanStatusCode.UNSET,
        [],
      ]);
      expect(text).to.equal(Book.toSql({ where: { title: 'Emma' } }).sql);
      expect(attributes).to.deep.equal({
        'db.system.name': system,
        'db.operation.name': 'SELECT',
        'db.collection.name': 'books',
        'db.query.summary': 'SELECT books',
        ...(database && { 'db.namespace': namespace, 'server.address': host, 'server.port': Number(port) }),
      });
    });

    it('hold no value, wherever it was written', async () => {
      const spans = await spansOf(async () => {
        await Book.create({ title: 'secret' });
        await rejection(Book.create({ title: 'secret' }), UniqueConstraintError);
        await Book.findAll({ where: { title: fn('lower', "it's \\ secret") } });
        await sequelize.query('SELECT ? AS a1, ? AS b, 0.987654e+3 /* secret */, TRUE -- secret', {
          replacements: ['secret', 987654],
        });
        await rejection(sequelize.query("SELECT 'an open secret"), Sequelize.DatabaseError);
      });
      const recorded = spans.map(({ name, attributes, status, events }) => [
        name,
        attributes,
        status,
        events,
      ]);
      expect(JSON.stringify(recorded)).not.to.match(/secret|987654/);
      expect(spans[3].attributes['db.query.text']).to.equal('SELECT ? AS a1, ? AS b, ?  , ?  ');
      expect(spans[1].status.code).to.equal(SpanStatusCode.ERROR);
      expect(spans[1].attributes['error.type'])
        .to.match(duplicate)
        .and.equal(spans[1].attributes['db.response.status_code']);
    });

    it("name the class of an error that is not the database's", async () => {
      const [{ attributes }] = await spansOf(() =>
        rejection(Book.count({ signal: AbortSignal.abort() }), QueryAbortedError),
      );
      expect(attributes['error.type']).to.equal('SequelizeQueryAbortedError');
      expect(attributes).not.to.have.property('db.response.status_code');
    });

    it('have their own caller as the parent, while callers wait for the pool', async () => {
      const callers = new Map();
      const request = (at) =>
        tracer.startActiveSpan('request', async (span) => {
          callers.set(span.spanContext().spanId, at);
          const sql = `SELECT 1 AS n${at}`;
          await sequelize.transaction((transaction) => sequelize.query(sql, { transaction }));
          for await (const row of sequelize.stream(sql)) expect(row).to.have.key(`n${at}`);
          await sequelize.query(sql);
        });
      const spans = await spansOf(() => Promise.all([0, 1, 2, 3, 4].map(request)));
      for (const at of callers.values()) {
        const own = spans.filter((span) => callers.get(span.parentSpanContext?.spanId) === at);
        const selects = own
          .filter(({ name }) => name === 'SELECT')
          .map(({ attributes }) => attributes['db.query.text']);
        expect(selects).to.deep.equal(Array(3).fill(`SELECT ? AS n${at}`));
        expect(own.filter(({ name }) => /^(BEGIN|START TRANSACTION|COMMIT)$/.test(name))).to.have.length(2);
      }
    });

    it('end when a stream is left early', async () => {
      await Book.bulkCreate([{ title: 'a' }, { title: 'b' }]);
      const spans = await spansOf(async () => {
        for await (const book of Book.stream({ batchSize: 1 })) if (book) break;
      });
      expect(spans.map(({ name }) => name)).to.deep.equal(['SELECT books']);
    });

    if (name === 'sqlite') return;
    it('name the replica that answered', async () => {
      const replication = { write: { host: 'localhost' }, read: [{ host: database.options.host }] };
      const replicated = new Sequelize(database.url, { tracer, logging: false, replication });
      const [span] = await spansOf(() => replicated.query('SELECT 1', { type: 'SELECT' })).finally(() =>
        replicated.close(),
      );
      expect(span.attributes['server.address']).to.equal(database.options.host);
    });
  });
}
