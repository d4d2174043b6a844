// Every question in ../reports must give, on every database, what its SQL in answers.sql gives on PostgreSQL.
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Sequelize } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const { createJiti } = require('jiti');
const { Client } = require('pg');
const ts = require('typescript');

const folder = join(__dirname, '../reports');
const read = (...path) => readFileSync(join(folder, ...path), 'utf8');
const { subjects } = createJiti(__filename, { nativeModules: ['@rowan-orm/core'] })(join(folder, 'index.ts'));

/** Each statement of a subject's answers.sql, by the title in the comment above it. */
function statementsOf(subject) {
  const entries = read(subject, 'answers.sql').matchAll(/^-- (.+)\n([^;]+);/gm);
  return new Map([...entries].map(([, title, statement]) => [title, statement]));
}

/** Databases differ in the last digits of a fraction. Everything else must be the same, in type too. */
const comparable = (value) =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(12)) : value;
const cells = (rows) => rows.map((row) => Object.values(row).map(comparable));

async function fill(url) {
  const sequelize = new Sequelize(url, { logging: false });
  const models = {};
  for (const [name, subject] of Object.entries(subjects)) models[name] = subject.define(sequelize);
  await sequelize.sync({ force: true });
  for (const [name, subject] of Object.entries(subjects)) await subject.fill(models[name]);
  return { sequelize, models };
}

/** Asks through the driver alone, so that no fault of Rowan's can be on both sides. */
async function answersOn(url) {
  const client = new Client({ connectionString: url, options: '-c timezone=UTC' });
  await client.connect();
  try {
    const answers = new Map();
    for (const subject of Object.keys(subjects)) {
      await client.query(read(subject, 'views.sql'));
      for (const [title, text] of statementsOf(subject)) {
        answers.set(title, cells((await client.query({ text, rowMode: 'array' })).rows));
      }
    }
    return answers;
  } finally {
    await client.end();
  }
}

describe('the reports', function () {
  this.timeout(180_000);
  let postgres, answers;

  before(async function () {
    postgres = await findDatabaseOrSkip('postgres', this);
    await (await fill(postgres.url)).sequelize.close();
    answers = await answersOn(postgres.url);
  });

  after(() => postgres?.stop());

  for (const server of ['sqlite', 'postgres', 'mariadb']) {
    describe(`on ${server}`, () => {
      let own, filled;

      before(async function () {
        if (server === 'mariadb') own = await findDatabaseOrSkip(server, this);
        filled = await fill(server === 'sqlite' ? 'sqlite::memory:' : (own ?? postgres).url);
      });

      after(async () => {
        await filled?.sequelize.close();
        await own?.stop();
      });

      for (const [name, { questions }] of Object.entries(subjects)) {
        for (const [title, ask] of Object.entries(questions)) {
          it(title, async () => {
            expect(answers.get(title)).to.have.length.above(0);
            expect(cells(await ask(filled.models[name]))).to.deep.equal(answers.get(title));
          });
        }
      }
    });
  }
});

describe('the source of the reports', () => {
  const ESCAPES = new Set(['literal', 'sql', 'fn', 'col', 'cast', 'query', 'typed', 'notNull']);
  const isAssertion = (node) =>
    ts.isAssertionExpression(node) || ts.isNonNullExpression(node) || node.kind === ts.SyntaxKind.AnyKeyword;

  /** What in a program is SQL text, or overrules the type checker. */
  function escapesIn(text) {
    const found = text.match(/@ts-[a-z-]+/g) ?? [];
    const visit = (node) => {
      if (isAssertion(node) || (ts.isIdentifier(node) && ESCAPES.has(node.text))) found.push(node.getText());
      ts.forEachChild(node, visit);
    };
    visit(ts.createSourceFile('report.ts', text, ts.ScriptTarget.Latest, true));
    return found;
  }

  it('has no SQL text and no cast', () => {
    const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
    expect(files).to.include('index.ts');
    for (const file of files) expect(escapesIn(read(file)), file).to.deep.equal([]);
  });

  it('would be refused with either', () => {
    const program = '// @ts-ignore\nlet a: any = [b as C, <C>b, b!, db.literal(""), sql`1`, b.as("name")];';
    const found = ['@ts-ignore', 'any', 'b as C', '<C>b', 'b!', 'literal', 'sql'];
    expect(escapesIn(program)).to.deep.equal(found);
  });

  it('has a question for every answer', () => {
    for (const [name, { questions }] of Object.entries(subjects)) {
      expect(Object.keys(questions)).to.deep.equal([...statementsOf(name).keys()]);
    }
  });
});
