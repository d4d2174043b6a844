import { DataTypes, type Sequelize } from '@rowan-orm/core';

export type Models = ReturnType<typeof defineModels>;

export function defineModels(sequelize: Sequelize) {
  const Author = sequelize.define('author', {
    name: { type: DataTypes.STRING, allowNull: false, validate: { notEmpty: { msg: 'must not be empty' } } },
  });

  const Book = sequelize.define(
    'book',
    {
      isbn: {
        type: DataTypes.STRING(13),
        allowNull: false,
        unique: true,
        validate: { is: { args: /^97[89]\d{10}$/, msg: 'must be 13 digits that start with 978 or 979' } },
      },
      title: {
        type: DataTypes.STRING,
        allowNull: false,
        validate: { notEmpty: { msg: 'must not be empty' } },
      },
      cents: { type: DataTypes.INTEGER, allowNull: false },
      stock: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 0 },
      authorId: { type: DataTypes.INTEGER, allowNull: false },
    },
    { indexes: [{ fields: ['authorId'] }] },
  );

  const Order = sequelize.define('order', {
    email: {
      type: DataTypes.STRING,
      allowNull: false,
      validate: { isEmail: { msg: 'must be an email address' } },
    },
  });

  // A line keeps the price that was paid, whatever the book costs later.
  const Line = sequelize.define(
    'line',
    {
      orderId: { type: DataTypes.INTEGER, primaryKey: true },
      bookId: { type: DataTypes.INTEGER, primaryKey: true },
      quantity: { type: DataTypes.INTEGER, allowNull: false },
      cents: { type: DataTypes.INTEGER, allowNull: false },
    },
    { timestamps: false },
  );

  // An association returns a handle, which types what including it adds to a result.
  const associations = {
    books: Author.hasMany(Book, { onDelete: 'RESTRICT' }),
    author: Book.belongsTo(Author, { onDelete: 'RESTRICT' }),
    lines: Order.hasMany(Line, { onDelete: 'CASCADE' }),
    book: Line.belongsTo(Book, { onDelete: 'RESTRICT' }),
  };

  return { sequelize, Author, Book, Order, Line, ...associations };
}
