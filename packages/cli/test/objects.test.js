const { readFileSync } = require('node:fs');
const { Sequelize } = require('@rowan-orm/core');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { expect } = require('chai');
const { onEachDatabase } = require('./support/databases');

const models = (body) => `module.exports = (sequelize, DataTypes) => {
  const Book = sequelize.define('book', { title: DataTypes.STRING, price: DataTypes.INTEGER }, { timestamps: false });
  ${body}
};`;

const views = (below) =>
  models(`const query = Book.subquery({ attributes: ['id', 'title'], where: { price: { [sequelize.Sequelize.Op.lt]: ${below} } } });
  sequelize.defineObject('view', 'cheap_titles', { query: 'select title from cheap' });
  const Cheap = sequelize.defineView('cheap', { id: { type: DataTypes.INTEGER, primaryKey: true }, title: DataTypes.STRING }, { query, tableName: 'cheap' });
  Book.hasOne(Cheap, { foreignKey: 'id' });`);

const stored = async (bench) => ({ tables: await bench.schema(), objects: await bench.engine.readObjects() });

/** Other test files share the database, and empty only its tables. */
function leavingNothing(bench) {
  afterEach(async () => {
    const sequelize = new Sequelize(bench.url, { logging: false });
    const engine = await SchemaEngine.open(sequelize);
    const everything = { tables: await engine.readDatabase(), objects: await engine.readObjects() };
    await engine.apply(await engine.diffDatabase(everything, { tables: [], objects: [] }, { exact: true }));
    await sequelize.close();
  });
}

async function migrate({ project }, ...flags) {
  const { path } = await project.json('migrate', 'generate', ...flags);
  await project.succeed('migrate');
  await project.succeed('check');
  return readFileSync(path, 'utf8');
}

/** Pulls the database, empties it, and builds it again from what was pulled. Gives the result of the pull. */
async function expectRebuilt(bench) {
  const { project, engine } = bench;
  const original = await stored(bench);
  const pulled = await project.json('pull', '--language', 'cjs');
  await project.succeed('check');
  await engine.apply(await engine.diffDatabase(original, { tables: [], objects: [] }, { exact: true }));
  await migrate(bench);
  const rebuilt = await stored(bench);
  rebuilt.tables = rebuilt.tables.filter(({ name }) => !name.name.startsWith('SequelizeMeta'));
  expect((await engine.diffDatabase(rebuilt, original, { exact: true })).map(summarizeChange)).to.eql([]);
  const namesIn = ({ tables }) => tables.flatMap(({ constraints }) => constraints.map(({ name }) => name));
  expect(namesIn(rebuilt)).to.have.members(namesIn(original));
  return pulled;
}

onEachDatabase('views in the command', (bench) => {
  leavingNothing(bench);

  it('are generated, checked, changed and undone', async () => {
    const { project } = bench;
    project.write({ 'models/index.js': views(5) });
    expect(await migrate(bench)).to.match(
      /createObject\('view', 'cheap',[^]*createObject\('view', 'cheap_titles'/,
    );
    await bench.queryInterface.bulkInsert('books', [{ title: 'Emma', price: 6 }]);

    project.write({ 'models/index.js': views(7) });
    expect(await project.fail(3, 'check')).to.contain(
      '1 difference:\n  - the models change view cheap: query',
    );
    await migrate(bench);
    expect(await bench.rows('cheap_titles')).to.eql([{ title: 'Emma' }]);
    await project.succeed('migrate', 'undo');
    expect(await bench.rows('cheap_titles')).to.eql([]);
  });

  it('are missed when dropped, and left alone where the models define none or ignore them', async () => {
    const { project } = bench;
    project.write({ 'models/index.js': views(5) });
    await migrate(bench);
    await bench.sequelize.query('CREATE VIEW theirs AS SELECT id FROM books');
    expect(await project.fail(3, 'check')).to.contain(
      'view theirs is in the database, but not in the models',
    );
    await bench.sequelize.query('DROP VIEW cheap_titles');
    const { stdout } = await project.run('check', '--ignore', 'theirs', '--json');
    expect(JSON.parse(stdout).differences).to.eql([
      {
        change: 'createObject',
        table: 'cheap_titles',
        object: 'view cheap_titles',
        message: 'view cheap_titles is in the models, but not in the database',
      },
    ]);
    project.write({ 'models/index.js': models('') });
    await project.succeed('check');
  });

  it('are drawn as views', async () => {
    bench.project.write({ 'models/index.js': views(5) });
    expect(await bench.project.succeed('diagram')).to.match(/"books" \S+ "cheap \(view\)"/);
  });

  it('are pulled as models, with their text kept as text', async () => {
    const text = '`${process.exit(9)}` \\ \'"\n*/';
    await bench.sequelize.query('CREATE TABLE books (id INTEGER PRIMARY KEY)');
    await bench.queryInterface.createObject('view', 'notes', {
      query: `SELECT id,\n${bench.sequelize.escape(text)} AS note FROM books`,
    });
    await expectRebuilt(bench);
    const { Book, Note } = require(bench.project.path('models')).defineModels(bench.sequelize);
    await Book.create({ id: 1 });
    expect((await Note.findOne()).toJSON()).to.eql({ id: 1, note: text });
  });
});

const SCHEMAS = {
  sqlite: [
    'CREATE TABLE books (id INTEGER PRIMARY KEY, title TEXT)',
    "CREATE VIRTUAL TABLE search USING fts5(title, tokenize = 'porter')",
    'CREATE TRIGGER indexing AFTER INSERT ON books BEGIN INSERT INTO search VALUES (new.title); END',
    'CREATE VIEW titles (t) AS SELECT upper(title) FROM books',
    'CREATE TRIGGER adding INSTEAD OF INSERT ON titles BEGIN INSERT INTO books (title) VALUES (new.t); END',
  ],
  postgres: [
    `CREATE EXTENSION citext;
    CREATE SCHEMA parts;
    CREATE DOMAIN percent AS integer NOT NULL DEFAULT 0 CHECK (VALUE BETWEEN 0 AND 100);
    CREATE TABLE books (id serial PRIMARY KEY, title citext, rebate percent);
    CREATE TABLE films (id integer PRIMARY KEY DEFAULT nextval('books_id_seq'));
    CREATE TABLE sales (id integer PRIMARY KEY) PARTITION BY HASH (id);
    CREATE TABLE parts.sales_0 PARTITION OF sales FOR VALUES WITH (MODULUS 1, REMAINDER 0);
    CREATE TABLE refunds (sale integer REFERENCES parts.sales_0);
    CREATE TABLE hens (id integer PRIMARY KEY, egg integer);
    CREATE TABLE eggs (id integer PRIMARY KEY, hen integer REFERENCES hens);
    ALTER TABLE hens ADD FOREIGN KEY (egg) REFERENCES eggs;
    CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql SET search_path = '' AS $$BEGIN RETURN NEW; END$$;
    CREATE TRIGGER stamping BEFORE UPDATE OF title ON books FOR EACH ROW WHEN (old.* IS DISTINCT FROM new.*) EXECUTE FUNCTION stamp();
    ALTER TABLE books DISABLE TRIGGER stamping, ENABLE ROW LEVEL SECURITY;
    CREATE CONSTRAINT TRIGGER late AFTER INSERT ON sales DEFERRABLE FOR EACH ROW EXECUTE FUNCTION stamp();
    CREATE PROCEDURE clear(INOUT n integer DEFAULT 1) LANGUAGE sql AS 'SELECT n';
    CREATE POLICY everyone ON books USING (id > 0);
    CREATE MATERIALIZED VIEW totals AS SELECT count(*) AS n FROM books;
    CREATE UNIQUE INDEX ON totals (n);`,
  ],
  mariadb: [
    'CREATE SEQUENCE numbers START WITH 1 CACHE 1',
    'CREATE TABLE books (id INTEGER PRIMARY KEY DEFAULT NEXT VALUE FOR numbers, title TEXT)',
    'CREATE TABLE films (id INTEGER PRIMARY KEY DEFAULT NEXT VALUE FOR numbers) PARTITION BY HASH (id) PARTITIONS 2',
    "CREATE FUNCTION quoted(t TEXT) RETURNS VARCHAR(9) DETERMINISTIC COMMENT 'it''s' RETURN CONCAT('''', t, '\\\\')",
    "CREATE TRIGGER titling BEFORE INSERT ON books FOR EACH ROW SET new.title = COALESCE(new.title, 'it''s')",
    'CREATE SQL SECURITY INVOKER VIEW titles AS SELECT quoted(title) AS t FROM books',
  ],
};

onEachDatabase('pull', (bench) => {
  leavingNothing(bench);

  it('rebuilds all that stands beside the tables, and keeps a shared sequence shared', async () => {
    for (const sql of SCHEMAS[bench.sequelize.getDialect()]) await bench.sequelize.query(sql);
    const { leftOut, unsaid } = await expectRebuilt(bench);
    expect([...leftOut, ...unsaid]).to.eql([]);
    const { Book, Film } = require(bench.project.path('models')).defineModels(bench.sequelize);
    expect((await Book.create({ title: 'Emma' })).id).to.equal(1);
    if (bench.capabilities.objectKinds.includes('sequence')) expect((await Film.create()).id).to.equal(2);
    await bench.project.succeed('migrate', 'undo');
    expect(await bench.engine.readObjects()).to.eql([]);
    if (bench.capabilities.schemas) await bench.queryInterface.dropSchema('parts');
  });
});

onEachDatabase(
  'objects that hold data, or cannot be described',
  (bench) => {
    leavingNothing(bench);

    it('are not dropped without consent', async () => {
      const kept = (query) =>
        models(`sequelize.defineView('kept', {}, { materialized: true, query: '${query}' });`);
      bench.project.write({ 'models/index.js': kept('SELECT id FROM books') });
      await migrate(bench);
      bench.project.write({ 'models/index.js': kept('SELECT title FROM books') });
      expect(await bench.project.fail(2, 'migrate', 'generate')).to.contain(
        'the rows that the materialized view kepts holds are deleted',
      );
      expect(await migrate(bench, '--allow-data-loss')).to.contain('// DATA LOSS');
    });

    it('are listed by pull', async () => {
      await bench.sequelize.query('CREATE TABLE a (n integer); CREATE TYPE pair AS (x integer, y integer)');
      const { stderr, stdout } = await bench.project.run('pull');
      await bench.sequelize.query('DROP TYPE pair');
      expect(stdout + stderr).to.contain('These are left out:\n  - the type pair');
    });
  },
  ['postgres'],
);
