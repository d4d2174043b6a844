const fc = require('fast-check');
const {
  cast,
  col,
  DatabaseError,
  DataTypes,
  fn,
  literal,
  Op,
  QueryTypes,
  sql,
  where,
} = require('@rowan-orm/core');
const {
  ability,
  chapter,
  expect,
  lacks,
  rejection,
  section,
  setup,
  test,
} = require('@rowan-orm/test-harness');
const {
  boxOf,
  filledBox,
  FUZZ_TIMEOUT,
  idsWhere,
  matching,
  readBack,
  seeded,
} = require('../data-types/support/boxes');
const { awkwardText } = require('../data-types/support/texts');
const { accounts } = require('./support/accounts');

const { ENUM, INTEGER, STRING, TEXT } = DataTypes;
const SELECT = { type: QueryTypes.SELECT };

/** Each would end a string, start a comment or pass for a placeholder, if it were ever read as SQL. */
const CLASSICS = ["' OR '1'='1", "\\' OR 1=1 -- x", 'x\\', '"; /* `]', '$1 ? :name $name $$ @p1', "$& $' $`"];
const examples = CLASSICS.map((text) => [text]);

/** Ends in a letter, since some databases ignore spaces at the end of text or of a name. */
const texts = awkwardText.map((text) => `${text}x`);

/** The tests that depend on how the server reads a string. */
function textStaysText() {
  test('in a value, on every path', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, STRING, ['other']);
    const { value: column } = Box.getAttributes();
    const quoted = sequelize.getQueryInterface().quoteIdentifier(column.field);
    const select = `SELECT id FROM boxes WHERE ${quoted} =`;
    const property = fc.asyncProperty(texts, async (text) => {
      const { id } = await Box.create({ value: 'new' });
      await Box.update({ value: text }, { where: { id } });
      expect((await Box.findByPk(id)).value).to.equal(text);
      for (const condition of [
        { value: text },
        { value: [text, 'none'] },
        { value: { [Op.substring]: text }, id: { [Op.gt]: 1 } },
        where(col('value'), fn('coalesce', text, text)),
        where(cast(col('value'), STRING), cast(text, STRING)),
        literal(`${quoted} = ${sequelize.escape(text)}`),
        sql`${col('value')} = ${text}`,
      ]) {
        expect(await idsWhere(Box, condition)).to.deep.equal([id]);
      }
      expect(await sequelize.query(`${select} ?`, { ...SELECT, replacements: [text] })).to.deep.equal([
        { id },
      ]);
      expect(await sequelize.query(`${select} $text`, { ...SELECT, bind: { text } })).to.deep.equal([{ id }]);
      expect(await Box.destroy({ where: { value: text } })).to.equal(1);
    });
    await fc.assert(property, { ...seeded(16), examples });
  });

  test('beside literals, replacements and bind parameters', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, STRING, ['other']);
    const property = fc.asyncProperty(texts, async (text) => {
      const { id } = await Box.create({ value: text });
      for (const [option, placeholder] of [
        ['replacements', ':name'],
        ['bind', '$name'],
      ]) {
        const found = await Box.findAll({
          attributes: ['id', [fn('coalesce', text, text), 'called']],
          where: {
            [Op.and]: [{ value: text }, where(col('value'), literal(placeholder)), { value: [text] }],
          },
          [option]: { name: text },
          raw: true,
        });
        expect(found).to.deep.equal([{ id, called: text }]);
      }
      const rows = await sequelize.query('SELECT ? AS a, ? AS b', { ...SELECT, replacements: [text, text] });
      expect(rows).to.deep.equal([{ a: text, b: text }]);
      await Box.destroy({ where: { id } });
    });
    await fc.assert(property, { ...seeded(16), examples });
  });

  test('in a JSON key', { needs: [DataTypes.JSON] }, async ({ sequelize }) => {
    const Box = await filledBox(sequelize, DataTypes.JSON, [{ other: 'found' }]);
    // A dot, brackets and `::` are the notation of paths. Some servers find no key that starts with a hyphen.
    const keys = texts.filter((text) => !/[.[\]]|::|^-/.test(text));
    const property = fc.asyncProperty(keys, async (key) => {
      const { id } = await Box.create({ value: { [key]: { [key]: 'found' } } });
      expect(await matching(Box, { [key]: { [key]: 'found' } })).to.deep.equal([id]);
      expect(await Box.destroy({ where: { value: { [key]: { [Op.ne]: null } } } })).to.equal(1);
    });
    await fc.assert(property, { ...seeded(20), examples: examples.filter(([key]) => !key.includes(']')) });
  });

  test('in a default, a comment and a label', async ({ sequelize, supports }) => {
    // Comments and labels may be kept in a character set without emoji.
    const plain = texts.filter((text) => !/[^\0-\uffff]/u.test(text));
    const property = fc.asyncProperty(plain, async (text) => {
      const Note = sequelize.define(
        'note',
        {
          size: INTEGER,
          body: { type: STRING, defaultValue: text, comment: text },
          mood: { type: ENUM(text, 'calm'), defaultValue: text },
        },
        { timestamps: false, comment: text },
      );
      await Note.sync({ force: true });
      await sequelize.query('INSERT INTO notes (size) VALUES (1)');
      await Note.create({ mood: text });
      const notes = await Note.findAll({ attributes: ['body', 'mood'], where: { mood: text }, raw: true });
      expect(notes).to.deep.equal([
        { body: text, mood: text },
        { body: text, mood: text },
      ]);
      if (supports('comments')) expect((await Note.describe()).body.comment).to.equal(text);
    });
    await fc.assert(property, { ...seeded(9), examples });
  });
}

chapter('untrusted text', { timeout: FUZZ_TIMEOUT }, () => {
  section('stays text', textStaysText);

  section(
    'stays text when backslashes mean something else',
    { needs: [ability('otherBackslashMode')] },
    () => {
      setup(async ({ abilities, open }) => {
        const sequelize = open({ pool: { max: 1 } });
        await sequelize.query(abilities.otherBackslashMode());
        return { sequelize };
      });
      textStaysText();
    },
  );

  test('stays a name as a table, a column, an index or an alias', async ({ sequelize }) => {
    const names = texts
      .filter((text) => /^[^.\s][\0-\uffff]*$/u.test(text) && !text.includes('.'))
      .map((text) => text.slice(-12));
    const property = fc.asyncProperty(names, async (name) => {
      const Odd = sequelize.define(
        'odd',
        { value: { type: STRING, field: name } },
        { tableName: name, timestamps: false, indexes: [{ name: `i${name}`, fields: [name] }] },
      );
      await Odd.sync();
      await Odd.create({ value: 'a' });
      await Odd.update({ value: 'b' }, { where: { value: 'a' } });
      const rows = await Odd.findAll({
        attributes: ['value', ['id', `a${name}`]],
        order: ['value'],
        raw: true,
      });
      expect(rows).to.deep.equal([{ value: 'b', [`a${name}`]: 1 }]);
      expect(await Odd.describe()).to.have.keys('id', name);
      await Odd.drop();
    });
    await fc.assert(property, { ...seeded(12), examples });
  });

  section('where only certain words fit', () => {
    setup(accounts);

    const TRICKS = [
      'id; DELETE FROM accounts',
      '(SELECT 1)',
      'id) OR (1=1',
      '1 OR 1=1',
      'id" --',
      'id` --',
      'id] --',
    ];

    const refused = (code) => () => ({ code });
    /** The text is quoted as a name, so it is the database that refuses it. */
    const noSuchColumn = () => DatabaseError;
    const noSuchAttribute = (text) =>
      text.includes('(') ? { code: 'ROWAN_INVALID_ATTRIBUTES' } : DatabaseError;

    for (const [title, errorFor, optionsWith] of [
      ['a direction', refused('ROWAN_INVALID_ORDER'), (text) => ({ order: [['id', `ASC, ${text}`]] })],
      ['an order', noSuchColumn, (text) => ({ order: text })],
      ['an order column', noSuchColumn, (text) => ({ order: [[text, 'ASC']] })],
      ['a group', noSuchColumn, (text) => ({ attributes: ['id'], group: ['id', text] })],
      ['an attribute', noSuchAttribute, (text) => ({ attributes: [text] })],
      ['an aliased attribute', noSuchAttribute, (text) => ({ attributes: [[text, 'alias']] })],
      ['a column', noSuchColumn, (text) => ({ attributes: [[col(text), 'alias']] })],
      ['a key of where', noSuchColumn, (text) => ({ where: { [text]: 1 } })],
      ['a nested key of where', noSuchColumn, (text) => ({ where: { [`$${text}$`]: 1 } })],
      ['a whole where', refused('ROWAN_INVALID_WHERE'), (text) => ({ where: text })],
      ['an item of Op.or', refused('ROWAN_INVALID_WHERE'), (text) => ({ where: { [Op.or]: [text] } })],
      [
        'a comparator',
        refused('ROWAN_INVALID_WHERE'),
        (text) => ({ where: where(col('id'), `= 1 OR ${text} =`, 1) }),
      ],
      [
        'a cast',
        refused('ROWAN_INVALID_EXPRESSION'),
        (text) => ({ where: where(cast(col('id'), `CHAR) = ${text} OR CAST(1 AS CHAR`), '1') }),
      ],
      [
        'a function name',
        refused('ROWAN_INVALID_EXPRESSION'),
        (text) => ({ attributes: [[fn(`${text} + abs`, 1), 'alias']] }),
      ],
      ['a limit', refused('ROWAN_INVALID_LIMIT'), (text) => ({ limit: `1 ${text}` })],
      ['an offset', refused('ROWAN_INVALID_LIMIT'), (text) => ({ limit: 1, offset: text })],
    ]) {
      test(`is an error as ${title}`, async ({ Account, stored, snapshot }) => {
        for (const text of TRICKS) await rejection(() => Account.findAll(optionsWith(text)), errorFor(text));
        expect(await stored()).to.deep.equal(snapshot);
      });
    }

    test(
      'is an error as the cast of a JSON path',
      { needs: [DataTypes.JSON] },
      async ({ sequelize, record }) => {
        const Box = await filledBox(sequelize, DataTypes.JSON, [{ a: 1 }]);
        const tried = await record(async () => {
          for (const type of ['int) OR (1=1', 'text OR true', "text)='1' --"])
            await rejection(matching(Box, { [`a::${type}`]: 1 }), { code: 'ROWAN_INVALID_EXPRESSION' });
        });
        expect(tried).to.deep.equal([]);
      },
    );

    test('is a number as a limit, if it is one', async ({ Account }) => {
      const page = await Account.findAll({ order: [['id', 'desc']], limit: '1', offset: '1' });
      expect(page.map((account) => account.id)).to.deep.equal([2]);
      for (const limit of [-1, '-1', 1.5, NaN, [1], { a: 1 }, true])
        await rejection(Account.findAll({ limit }), /limit/i);
    });

    test('cannot start a comment as a negative number', async ({ sequelize }) => {
      const [row] = await sequelize.query('SELECT 1 -? AS difference', { ...SELECT, replacements: [-2] });
      expect(Number(row.difference)).to.equal(3);
    });
  });

  section('with a NUL', () => {
    const text = 'a\0b';

    test('is kept whole', { needs: ['nulInText'] }, async ({ sequelize }) => {
      const Box = await filledBox(sequelize, TEXT, ['a']);
      expect(await readBack(Box, text)).to.equal(text);
      expect(await readBack(Box, literal(sequelize.escape(text)))).to.equal(text);
      expect(await matching(Box, text)).to.deep.equal([2, 3]);
      expect(await matching(Box, [text])).to.deep.equal([2, 3]);
    });

    test('does not end a pattern early', { needs: ['nulInText'] }, async ({ sequelize }) => {
      const Box = await filledBox(sequelize, TEXT, ['plain']);
      for (const operator of [Op.substring, Op.endsWith]) {
        const found = await matching(Box, { [operator]: '\0' }).catch((error) => error);
        if (found instanceof Error) expect(found.message).to.match(/NUL/);
        else expect(found).to.deep.equal([]);
      }
    });

    test('is refused', { needs: [lacks('nulInText')] }, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, TEXT);
      await rejection(Box.create({ value: text }), /NUL/);
      await rejection(matching(Box, text), /NUL/);
      await rejection(matching(Box, [text]), /NUL/);
      await rejection(sequelize.query('SELECT ?', { replacements: [text] }), /NUL/);
      await rejection(sequelize.query('SELECT $1', { bind: [text] }), /NUL/);
      expect(await Box.count()).to.equal(0);
    });
  });
});
