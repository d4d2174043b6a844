const { expect } = require('chai');
const fc = require('fast-check');
const { HEADER, layOut, ROW } = require('../dist/diagram/layout');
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
    const { boxes, routes } = layOut(await project.json('diagram'));
    const [authors, books] = boxes;
    const right = authors.x + authors.width;
    expect(right).to.be.below(books.x);
    expect(routes.map(({ points }) => [points[0].x, points.at(-1).x])).to.eql([
      [right, books.x],
      [right, right],
    ]);
  });
});

describe("a diagram's layout", () => {
  /** Each key is a child, the row of its column, and a parent, whose first row it refers to. */
  function graphOf(rowCounts, keys) {
    const fields = (count) =>
      Array.from({ length: count }, (_, row) => ({ name: `c${row}`, type: 'TEXT', keys: [] }));
    return {
      entities: rowCounts.map((count, at) => ({ name: `t${'t'.repeat(at * 3)}`, fields: fields(count) })),
      relations: keys.map(([child, row, parent]) => ({
        child: `t${'t'.repeat(child * 3)}`,
        columns: [`c${row}`],
        parent: `t${'t'.repeat(parent * 3)}`,
        referencedColumns: ['c0'],
      })),
    };
  }

  const segmentsOf = ({ points }) =>
    points.slice(1).map((to, at) => {
      const from = points[at];
      const [x, y] = [Math.min(from.x, to.x), Math.min(from.y, to.y)];
      return { x, y, width: Math.abs(from.x - to.x), height: Math.abs(from.y - to.y) };
    });
  const meet = (a, b) =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const pairsOf = (list) => list.flatMap((a, at) => list.slice(at + 1).map((b) => [a, b]));
  const segmentPairs = (routes) =>
    pairsOf(routes)
      .filter(([a, b]) => a.relation.parent !== b.relation.parent)
      .flatMap(([a, b]) => segmentsOf(a).flatMap((first) => segmentsOf(b).map((second) => [first, second])));
  const thick = (segment) => ({
    x: segment.x,
    y: segment.y,
    width: segment.width || 1,
    height: segment.height || 1,
  });

  it('keeps boxes and lines apart, and ends each line at its columns', function () {
    this.timeout(60_000);
    const graphs = fc
      .array(fc.integer({ min: 2, max: 9 }), { minLength: 1, maxLength: 10 })
      .chain((counts) => {
        const table = fc.nat(counts.length - 1);
        const key = table.chain((child) =>
          fc.tuple(fc.constant(child), fc.integer({ min: 1, max: counts[child] - 1 }), table),
        );
        const selector = ([child, row]) => `${child} ${row}`;
        return fc.uniqueArray(key, { selector, maxLength: 16 }).map((keys) => graphOf(counts, keys));
      });
    const property = fc.property(graphs, (graph) => {
      const { boxes, routes, width, height } = layOut(graph);
      const segments = routes.flatMap(segmentsOf);
      for (const part of [...boxes, ...segments])
        expect(
          part.x > 0 && part.y > 0 && part.x + part.width < width && part.y + part.height < height,
        ).to.equal(true);
      expect(pairsOf(boxes).filter(([a, b]) => meet(a, b))).to.eql([]);
      expect(segments.filter((each) => each.width && each.height)).to.eql([]);
      expect(segments.filter((each) => boxes.some((box) => meet(each, box)))).to.eql([]);
      const overlap = ([a, b]) => !a.width === !b.width && meet(thick(a), thick(b));
      expect(segmentPairs(routes).filter(overlap)).to.eql([]);
      for (const { relation, points } of routes)
        for (const [name, row, { x, y }] of [
          [relation.parent, 0, points[0]],
          [relation.child, Number(relation.columns[0].slice(1)), points.at(-1)],
        ]) {
          const box = boxes.find(({ entity }) => entity.name === name);
          expect([box.x, box.x + box.width]).to.include(x);
          expect(y).to.equal(box.y + HEADER + (row + 0.5) * ROW);
        }
    });
    fc.assert(property, { seed: 21, numRuns: 100 });
  });

  it("orders parents as their child's columns are, so that no lines cross", () => {
    const keys = [2, 0, 3, 1].map((parent, at) => [4, at + 1, parent]);
    const { routes } = layOut(graphOf([2, 2, 2, 2, 5], keys));
    expect(segmentPairs(routes).filter(([a, b]) => meet(a, b))).to.eql([]);
  });
});
