// The help desk with a tree of articles, and the jobs that run beside hand-written SQL.
const JOBS = require('./composed');
const helpDesk = require('./help-desk');

const ARTICLES = 100_000;

function define(sequelize, Library) {
  const Article = sequelize.define(
    'article',
    { title: Library.DataTypes.STRING(40) },
    { underscored: true, timestamps: false, indexes: [{ fields: ['parent_id'] }] },
  );
  Article.belongsTo(Article, { as: 'parent', foreignKey: 'parentId' });
  Article.hasMany(Article, { as: 'children', foreignKey: 'parentId' });
  return { ...helpDesk.define(sequelize, Library), Article };
}

/** Only the articles: the help desk's rows are loaded by its own suite. Each article has four below it. */
function rows({ over, text }) {
  const parentId = `CASE WHEN n > 1 THEN ${over('n + 2', 4)} END`;
  return { article: { count: ARTICLES, columns: { id: 'n', title: text('Article ', 'n'), parentId } } };
}

module.exports = () => ({
  name: 'composed',
  define,
  rows,
  names: Object.keys(JOBS),
  job: (name) => JOBS[name],
});
