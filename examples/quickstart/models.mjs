import { DataTypes } from '@rowan-orm/core';

/** @param {import('@rowan-orm/core').Sequelize} sequelize */
export function defineModels(sequelize) {
  const Author = sequelize.define(
    'author',
    { name: { type: DataTypes.STRING, allowNull: false } },
    { tableName: 'quickstart_authors' },
  );

  const Book = sequelize.define(
    'book',
    {
      title: { type: DataTypes.STRING, allowNull: false },
      year: DataTypes.INTEGER,
      copies: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 1 },
    },
    { tableName: 'quickstart_books' },
  );

  const Member = sequelize.define(
    'member',
    {
      name: { type: DataTypes.STRING, allowNull: false },
      email: { type: DataTypes.STRING(100), allowNull: false, unique: true, validate: { isEmail: true } },
    },
    { tableName: 'quickstart_members' },
  );

  const Loan = sequelize.define(
    'loan',
    { dueOn: { type: DataTypes.DATEONLY, allowNull: false } },
    { tableName: 'quickstart_loans' },
  );

  // An association returns a handle, which types its includes and its accessors.
  const books = Author.hasMany(Book);
  const author = Book.belongsTo(Author);
  const borrowed = Member.belongsToMany(Book, { through: Loan });
  Book.belongsToMany(Member, { through: Loan });

  return { Author, Book, Member, books, author, borrowed };
}
