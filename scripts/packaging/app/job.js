/** Defines, syncs, writes, and reads with an include. */
module.exports = async function job({ Sequelize, DataTypes, ValidationError }, options) {
  const sequelize = new Sequelize(process.env.DATABASE_URL, { logging: false, ...options });
  const Author = sequelize.define('author', {
    name: { type: DataTypes.STRING, validate: { isAlpha: true } },
    token: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV1 },
  });
  const books = Author.hasMany(sequelize.define('book', { title: DataTypes.STRING(40) }));
  try {
    await sequelize.sync({ force: true });
    await Author.create({ name: 'Selma', books: [{ title: 'Jerusalem' }] }, { include: [books] });
    const error = await Author.create({ name: '1858' }).catch((error) => error);
    const [author] = await Author.findAll({ include: [books], limit: 10 });
    return {
      name: author.name,
      titles: (await author.getBooks()).concat(author.books).map(({ title }) => title),
      association: books.associationType,
      error: error instanceof ValidationError && error.name,
    };
  } finally {
    await sequelize.close();
  }
};
