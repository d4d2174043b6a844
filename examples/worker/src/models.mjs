import { DataTypes } from '@rowan-orm/core/lean';

export function defineModels(sequelize) {
  const Author = sequelize.define('author', {
    name: { type: DataTypes.STRING, allowNull: false, unique: true },
    email: { type: DataTypes.STRING, validate: { isEmail: true } },
  });
  const Book = sequelize.define('book', {
    title: { type: DataTypes.STRING, allowNull: false, unique: true, validate: { len: [1, 200] } },
  });
  Author.hasMany(Book);
  Book.belongsTo(Author);
  return { Author, Book };
}
