const { readFileSync } = require('node:fs');
const { expect } = require('chai');
const { onEachDatabase } = require('./support/databases');

const run = async ({ sequelize }, statements) => {
  for (const sql of statements) await sequelize.query(sql);
};

/** Pulls, checks that the models agree with the database, and gives all that was listed as lost. */
async function listed({ project }) {
  const { unsaid, leftOut } = await project.json('pull', '--language', 'cjs');
  await project.succeed('check');
  return [...unsaid.map((line) => line.replace(/^\S+: /, '')), ...leftOut];
}

onEachDatabase(
  'the details that pull lists',
  (bench) => {
    it('include what a key says beside its columns', async () => {
      await run(bench, [
        'CREATE TABLE tags (name TEXT, rank INT, code TEXT, PRIMARY KEY (name COLLATE NOCASE, rank), UNIQUE (code DESC))',
        `CREATE TABLE notes (id INTEGER PRIMARY KEY, body TEXT NOT NULL ON CONFLICT IGNORE,
          parent INT REFERENCES notes (id) DEFERRABLE INITIALLY DEFERRED)`,
      ]);
      expect(await listed(bench)).to.have.members([
        'the column list (name COLLATE NOCASE, rank) on the key (name, rank)',
        'the column list (code DESC) on the key (code)',
        'DEFERRABLE on the key (parent)',
        'the rule ON CONFLICT IGNORE for NOT NULL on notes.body',
      ]);
    });
  },
  ['sqlite'],
);

onEachDatabase(
  'the details that pull lists',
  (bench) => {
    it("include a key's prefix or period, and a view's algorithm", async () => {
      await run(bench, [
        'CREATE TABLE tags (name VARCHAR(99), PRIMARY KEY (name(20)))',
        `CREATE TABLE stays (room INT, since DATE NOT NULL, till DATE NOT NULL,
          PERIOD FOR stay (since, till), UNIQUE once (room, stay WITHOUT OVERLAPS))`,
        'CREATE ALGORITHM = TEMPTABLE VIEW names AS SELECT name FROM tags',
      ]);
      const lines = await listed(bench).finally(() => run(bench, ['DROP VIEW names']));
      expect(lines).to.have.members([
        'the column list (`name`(20)) on the key PRIMARY (name)',
        'the constraint: PERIOD FOR `stay` (`since`, `till`)',
        'the constraint: UNIQUE KEY `once` (`room`,`stay` WITHOUT OVERLAPS)',
        'the setting ALGORITHM=TEMPTABLE of view names',
      ]);
    });
  },
  ['mariadb'],
);

onEachDatabase(
  'the details that pull',
  (bench) => {
    it('lists include the settings of tables, columns and indexes', async () => {
      await run(bench, [
        'CREATE UNLOGGED TABLE hits (path text)',
        'CREATE TABLE tags (id int GENERATED ALWAYS AS IDENTITY (INCREMENT 2) PRIMARY KEY WITH (fillfactor = 60), name text)',
        'ALTER TABLE tags REPLICA IDENTITY FULL, CLUSTER ON tags_pkey, ALTER name SET STORAGE EXTERNAL, ALTER name SET STATISTICS 9',
        "COMMENT ON CONSTRAINT tags_pkey ON tags IS 'Even'",
      ]);
      expect(await listed(bench)).to.have.members([
        'the setting UNLOGGED of table hits',
        'the replica identity of table tags',
        'the storage mode of column name of table tags',
        'the statistics settings of column name of table tags',
        'the sequence options of column id of table tags',
        'the setting CLUSTER of index tags_pkey',
        'the storage parameters of index tags_pkey',
        'the comment of constraint tags_pkey on table tags',
      ]);
    });

    it('writes come back from the generated migration', async () => {
      const { project, engine } = bench;
      await run(bench, [
        "CREATE TYPE shade AS ENUM ('light', 'dark')",
        "CREATE FUNCTION is_light(s shade) RETURNS boolean IMMUTABLE LANGUAGE sql AS $$SELECT s = 'light'$$",
        `CREATE TABLE tags (id serial PRIMARY KEY, parent int, seen timestamp(3) DEFAULT NULL, words tsvector,
          hundreds numeric(5, -2), tone shade CHECK (is_light(tone))) WITH (fillfactor = 70)`,
        'ALTER TABLE tags ADD FOREIGN KEY (parent) REFERENCES tags NOT VALID, ADD CHECK (parent > 0) NOT VALID',
        'CREATE UNIQUE INDEX one_root ON tags (parent) NULLS NOT DISTINCT WITH (fillfactor = 80)',
        'CREATE INDEX by_words ON tags USING gist (words tsvector_ops (siglen = 32))',
      ]);
      const stored = async () => {
        const [table] = await bench.schema();
        return { ...table, constraints: table.constraints.toSorted((a, b) => a.name.localeCompare(b.name)) };
      };
      const original = await stored();
      expect(await listed(bench)).to.eql([]);
      expect(readFileSync(project.path('models/tag.js'), 'utf8')).to.contain('DECIMAL(5, -2)');
      await run(bench, ['DROP TABLE tags', 'DROP FUNCTION is_light', 'DROP TYPE shade']);

      await project.succeed('migrate', 'generate');
      await project.succeed('migrate');
      expect(await stored()).to.eql(original);
      await project.succeed('migrate', 'undo');
      expect(await engine.listUndescribed()).to.eql([]);

      require(project.path('models')).defineModels(bench.sequelize);
      await bench.sequelize.sync();
      await project.succeed('check');
      await bench.sequelize.drop();
    });
  },
  ['postgres'],
);
