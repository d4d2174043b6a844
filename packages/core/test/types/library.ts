import { DataTypes, Sequelize } from '@rowan-orm/core';

export const sequelize = new Sequelize('sqlite::memory:');

export const Author = sequelize.define(
  'author',
  { name: { type: DataTypes.STRING, allowNull: false }, born: DataTypes.INTEGER },
  { timestamps: false },
);

export interface Details {
  pages: number;
  binding: { kind: 'hard' | 'soft' };
  keywords: string[];
}

export const Book = sequelize.define(
  'book',
  {
    title: { type: DataTypes.STRING, allowNull: false },
    state: { type: DataTypes.ENUM('draft', 'published'), allowNull: false, defaultValue: 'draft' },
    printedAt: DataTypes.DATE,
    details: DataTypes.JSONB<Details>(),
  },
  { timestamps: false },
);

export const Tag = sequelize.define(
  'tag',
  { label: { type: DataTypes.TEXT, primaryKey: true } },
  { timestamps: false },
);

export const Tagging = sequelize.define(
  'tagging',
  { weight: { type: DataTypes.FLOAT, allowNull: false } },
  { timestamps: false },
);

export const books = Author.hasMany(Book, { as: 'books' });
export const author = Book.belongsTo(Author, { as: 'author' });
export const tags = Book.belongsToMany(Tag, { through: Tagging });
