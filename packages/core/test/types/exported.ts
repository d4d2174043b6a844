// A library exports inferred types, which its declaration file must be able to name.
import { DataTypes, fn } from '@rowan-orm/core';
import { Author, author, Book, books, sequelize, tags } from './library.js';

export const Wide = sequelize.define(
  'wide',
  {
    text: DataTypes.TEXT,
    code: DataTypes.CHAR(2).BINARY,
    at: DataTypes.DATE,
    price: DataTypes.DECIMAL,
    span: DataTypes.RANGE(DataTypes.DATE),
    list: DataTypes.ARRAY(DataTypes.UUID),
    place: DataTypes.GEOMETRY,
    token: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV4, references: { model: Author } },
    size: {
      type: DataTypes.VIRTUAL,
      get() {
        return this.text?.length;
      },
    },
    note: {
      type: DataTypes.BLOB,
      set(value) {
        this.setDataValue('note', value);
      },
    },
  },
  { paranoid: true, version: true, getterMethods: { one: () => 1 } },
);
export class Narrow extends Wide {}
export const wides = Author.belongsToMany(Wide, { through: 'widths' });
export const wide = Wide.findAll({ raw: true });
export const deep = Author.findAll({
  include: [{ association: books, attributes: ['id'], include: [tags] }],
});
export const plain = deep.then(([first]) => first.toJSON());
export const counted = Book.findAndCountAll({
  attributes: [[fn('max', 1), 'most']],
  include: [author],
  group: 'id',
});
export const made = Author.create({ name: 'Austen' }, { include: [books] });
export const page = books.target.scope('recent').paginate({ limit: 1 });
