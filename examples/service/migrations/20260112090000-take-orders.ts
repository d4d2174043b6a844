import { DataTypes, type QueryInterface } from '@rowan-orm/core';

export async function up(queryInterface: QueryInterface) {
  await queryInterface.addColumn('books', 'stock', {
    type: DataTypes.INTEGER,
    allowNull: false,
    defaultValue: 0,
  });
  await queryInterface.createTable('orders', {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
    email: { type: DataTypes.STRING, allowNull: false },
    createdAt: { type: DataTypes.DATE, allowNull: false },
    updatedAt: { type: DataTypes.DATE, allowNull: false },
  });
  await queryInterface.createTable('lines', {
    orderId: {
      type: DataTypes.INTEGER,
      primaryKey: true,
      references: { model: 'orders', key: 'id' },
      onDelete: 'CASCADE',
      onUpdate: 'CASCADE',
    },
    bookId: {
      type: DataTypes.INTEGER,
      primaryKey: true,
      references: { model: 'books', key: 'id' },
      onDelete: 'RESTRICT',
      onUpdate: 'CASCADE',
    },
    quantity: { type: DataTypes.INTEGER, allowNull: false },
    cents: { type: DataTypes.INTEGER, allowNull: false },
  });
}

export async function down(queryInterface: QueryInterface) {
  await queryInterface.dropTable('lines');
  await queryInterface.dropTable('orders');
  await queryInterface.removeColumn('books', 'stock');
}
