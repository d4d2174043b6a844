const { ForeignKeyConstraintError } = require('@rowan-orm/core');
const { chapter, expect, rejection, test } = require('@rowan-orm/test-harness');

chapter('a key with RESTRICT', () => {
  test("refuses its parent's removal with a foreign key error", async ({ sequelize }) => {
    const [Shelf, Book] = ['shelf', 'book'].map((name) => sequelize.define(name, {}));
    Shelf.hasMany(Book, { onDelete: 'RESTRICT' });
    await sequelize.sync();
    const { id } = await Shelf.create();
    await Book.create({ shelfId: id });

    await rejection(Shelf.destroy({ where: { id } }), ForeignKeyConstraintError);
    expect(await Shelf.count()).to.equal(1);
  });
});
