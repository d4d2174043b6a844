import { DataTypes, type QueryInterface } from '@rowan-orm/core';

export async function up(queryInterface: QueryInterface) {
  await queryInterface.createTable('authors', {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
    name: { type: DataTypes.STRING, allowNull: false },
    createdAt: { type: DataTypes.DATE, allowNull: false },
    updatedAt: { type: DataTypes.DATE, allowNull: false },
  });
  await queryInterface.createTable('books', {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
    isbn: { type: DataTypes.STRING(13), allowNull: false, unique: true },
    title: { type: DataTypes.STRING, allowNull: false },
    cents: { type: DataTypes.INTEGER, allowNull: false },
    authorId: {
      type: DataTypes.INTEGER,
      allowNull: false,
      references: { model: 'authors', key: 'id' },
      onDelete: 'RESTRICT',
      onUpdate: 'CASCADE',
    },
    createdAt: { type: DataTypes.DATE, allowNull: false },
    updatedAt: { type: DataTypes.DATE, allowNull: false },
  });
  await queryInterface.addIndex('books', ['authorId']);
}

export async function down(queryInterface: QueryInterface) {
  await queryInterface.dropTable('books');
  await queryInterface.dropTable('authors');
}
