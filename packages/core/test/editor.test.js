// What an editor shows: where an error is, how long it is, and a row's type.
const { join } = require('node:path');
const { expect } = require('chai');
const ts = require('typescript');
const { pluralize, singularize } = require('../dist/internals');

/** Each marks the wrong word with «». */
const MISTAKES = [
  "Book.findAll({ where: { «titel»: 'Emma' } })",
  "Book.findAll({ where: { [Op.or]: [{ id: 1, «titel»: 'Emma' }] } })",
  "Book.findAll({ where: { id: { «[Op.gt]»: '1' } } })",
  "Book.findAll({ where: { id: { «[Op.like]»: '1%' } } })",
  "Book.findAll({ where: { «state»: 'drafts' } })",
  'Book.findAll({ limit: 1, «wher»: {} })',
  'Book.«findAl»()',
  "sequelize.define('a', { state: { type: DataTypes.ENUM('on', 'off'), «defaultValue»: 'of' } })",
  "Book.findAll({ order: [[«'titel'», 'DESC']] })",
  "Book.findAll({ order: [['title', «'DOWN'»]] })",
  "Book.findAll({ attributes: ['id', «'titel'»] })",
  "Book.findByPk(1, { attributes: { exclude: [«'titel'»] } })",
  "Author.findOne({ include: [{ association: books, attributes: [«'titel'»] }] })",
  'Author.findAll({ include: [{ association: books, «requird»: true }] })',
  "Author.findAll({ include: [books], order: [[books, «'titel'»]] })",
  'Author.findAll({ include: [books, «tags»] })',
  "Book.create(«{ state: 'draft' }»)",
  "Book.create({ title: 'Emma', «stat»: 'draft' })",
  'Book.update({ «title»: 1 }, { where: {} })',
  "sequelize.define('a', { name: { type: DataTypes.TEXT, «allownull»: false } })",
  "sequelize.define('a', {}, { «timestamp»: false })",
];

const AUTHOR = '{ id: number; name: string; born: number | null; }';
const HOVERS = {
  'Author.findOne({ where: { id: 1 } })': `Row<${AUTHOR}> | null`,
  'Author.findAll({ raw: true })': `${AUTHOR}[]`,
  "Author.findAll({ attributes: ['name'] })": `PartialRow<{ name: string; }, Nothing, ${AUTHOR}>[]`,
  "Author.findAll({ include: [Author.belongsTo(Tag, { as: 'tag' })] })": `RowWith<Row<${AUTHOR}>, { tag: Row<{ label: string; }> | null; }>[]`,
};

const PLAIN_NAMES =
  'book Book users OrderItem order_item category Categories day box boxes match address status Person child salesPerson staff equipment photo menu key'.split(
    ' ',
  );
const OTHER_NAMES =
  'man Woman human ox foot datum media criterion analysis axis bus virus bonus alias quiz index matrix vertex knife wolf shelves mouse house tomato hero shoes movies series news people children men caches databases drive hive API SMS DNS Box Y species octopus genus cactus gas ties'.split(
    ' ',
  );

describe('in an editor', function () {
  this.timeout(300_000);
  const names = [...PLAIN_NAMES, ...OTHER_NAMES];
  let program, source, checker, errors;
  const file = join(__dirname, 'types/editor.mts').replaceAll('\\', '/');

  const lines = [
    "import { DataTypes, Op } from '@rowan-orm/core';",
    "import type { Plural, Singular } from '../../dist/typing/inferred/inflection.js';",
    "import { Author, Book, books, sequelize, Tag, tags } from './library.js';",
    ...MISTAKES.map((text) => `${text.replace(/[«»]/g, '')};`),
    ...Object.keys(HOVERS).map((text) => `await ${text};`),
    ...names.map((name) => `[] as unknown as [Singular<'${name}'>, Plural<'${name}'>];`),
  ];
  const lineOf = (part) => lines.findIndex((line) => line.includes(part));
  const typeOn = (line) => checker.getTypeAtLocation(source.statements[line].expression);

  before(() => {
    const options = {
      strict: true,
      module: ts.ModuleKind.NodeNext,
      lib: ['lib.es2023.d.ts'],
      types: ['node'],
    };
    const host = ts.createCompilerHost(options);
    const { readFile } = host;
    host.readFile = (path) => (path === file ? lines.join('\n') : readFile(path));
    program = ts.createProgram([file], options, host);
    source = program.getSourceFile(file);
    checker = program.getTypeChecker();
    errors = program.getSemanticDiagnostics(source);
  });

  for (const mistake of MISTAKES) {
    it(`${mistake} has one short error, at the wrong word`, () => {
      const line = lineOf(mistake.replace(/[«»]/g, ''));
      const found = errors.filter(({ start }) => source.getLineAndCharacterOfPosition(start).line === line);
      expect(found.map(({ start, length }) => source.text.substr(start, length))).to.eql([
        /«(.*)»/.exec(mistake)[1],
      ]);
      const message = ts.flattenDiagnosticMessageText(found[0].messageText, '\n');
      expect(message).not.to.include('overload');
      expect(message.slice(0, 250), 'the definitions of attributes').not.to.match(/Factory</);
      expect(message.split('\n').length, message).to.be.at.most(2);
    });
  }

  for (const [call, shown] of Object.entries(HOVERS)) {
    it(`${call} shows its fields`, () => {
      expect(
        checker.typeToString(
          typeOn(lineOf(`await ${call}`)),
          undefined,
          ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope,
        ),
      ).to.equal(shown);
    });
  }

  it("an association's name is the one that it has at run time, or is left open", () => {
    for (const name of names) {
      const typed = checker.getTypeArguments(typeOn(lineOf(`Singular<'${name}'>`))).map(({ value }) => value);
      const real = [singularize(name), pluralize(name)];
      const open = OTHER_NAMES.includes(name);
      expect(
        typed.map((value, at) => (open ? (value ?? real[at]) : value)),
        name,
      ).to.eql(real);
    }
  });
});
