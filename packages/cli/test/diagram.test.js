const { expect } = require('chai');
const { layOut } = require('../dist/diagram/layout');
const { TestProject } = require('./support/project');

const MODELS = `export default (sequelize, DataTypes) => {
  const define = (name, attributes) => sequelize.define(name, attributes, { tableName: name, timestamps: false });
  const Author = define('authors', { email: { type: DataTypes.STRING(40), unique: true }, label: DataTypes.VIRTUAL });
  const Book = define('<b> & "books"', { 'net price': DataTypes.DECIMAL(6, 2), PK: DataTypes.TEXT });
  Author.hasMany(Book, { as: 'books', foreignKey: { name: 'by', allowNull: false } });
  Author.hasOne(Author, { as: 'pupil', foreignKey: 'teacher', constraints: false });
};`;

describe('rowan diagram', () => {
  const project = new TestProject({ 'models/all.mjs': MODELS });

  it('prints Mermaid, with no config and no database', async () => {
    const books = '"#60;b#62; #38; #34;books#34;"';
    expect(await project.succeed('diagram')).to.equal(`erDiagram
  "authors" {
    INTEGER id PK
    VARCHAR(40) email UK
    INTEGER teacher FK
  }
  ${books} {
    INTEGER id PK
    DECIMAL(6-2) net_price "net price"
    TEXT _PK "PK"
    INTEGER by FK
  }
  "authors" ||--o{ ${books} : "by"
  "authors" |o--o| "authors" : "teacher"
`);
  });

  it('ties a join table to both its sides, though the database does not', async () => {
    const joined = new TestProject({
      'models/all.mjs': `export default (sequelize) => {
        const [Book, Tag] = ['book', 'tag'].map((name) => sequelize.define(name, {}, { timestamps: false }));
        Book.belongsToMany(Tag, { through: 'labels', constraints: false, timestamps: false });
      };`,
    });
    expect(await joined.succeed('diagram'))
      .to.match(/"books" \S+ "labels" : "bookId"/)
      .and.match(/"tags" \S+ "labels" : "tagId"/);
  });

  it("calls each model's associate, though another's has given it an association", async () => {
    const model = (name, body) =>
      `module.exports = (s) => Object.assign(s.define('${name}', {}), { associate: ({ a, b }) => ${body} });`;
    const files = {
      'models/a.js': model('a', 'b.belongsTo(a)'),
      'models/b.js': model('b', 'b.belongsTo(b)'),
    };
    const { relations } = await new TestProject(files).json('diagram');
    expect(relations.map(({ parent }) => parent)).to.eql(['as', 'bs']);
  });

  it('draws an SVG file, in which names stay text', async function () {
    this.timeout(60_000);
    await project.succeed('diagram', '--out', 'docs/schema.svg', '--out', 'schema.md');
    const svg = project.read('docs/schema.svg');
    expect(svg).to.include('>&#60;b&#62; &#38; &#34;books&#34;</text>').and.not.include('<b>');
    expect([/class="table"/g, /class="key"/g].map((pattern) => svg.match(pattern).length)).to.eql([2, 2]);
    expect(project.read('schema.md')).to.match(/^```mermaid\nerDiagram/);
    expect(await project.fail(2, 'diagram', '--out', 'schema.png')).to.include('.svg, .mmd or .md');
  });

  it('puts a parent left of its child, and ends each line at the sides of its tables', async function () {
    this.timeout(60_000);
    const { boxes, routes } = await layOut(await project.json('diagram'));
    const [authors, books] = boxes;
    const right = authors.x + authors.width;
    expect(right).to.be.below(books.x);
    expect(routes.map(({ points }) => [points[0].x, points.at(-1).x])).to.eql([
      [right, books.x],
      [right, right],
    ]);
  });
});
