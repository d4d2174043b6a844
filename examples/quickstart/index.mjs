// A lending library. It runs in memory, or on DATABASE_URL, where it replaces the four quickstart_* tables.
import { Op, Sequelize, ValidationError } from '@rowan-orm/core';
import { defineModels } from './models.mjs';

class NoCopyLeft extends Error {}

/** @param {Sequelize} sequelize */
async function run(sequelize) {
  const { Author, Book, Member, books, author, borrowed } = defineModels(sequelize);
  await sequelize.sync({ force: true });
  console.log(`Created the tables on ${sequelize.getDialect()}.`);

  const catalogue = [
    {
      name: 'Mary Shelley',
      books: [
        { title: 'Frankenstein', year: 1818 },
        { title: 'The Last Man', year: 1826 },
      ],
    },
    {
      name: 'Jane Austen',
      books: [
        { title: 'Emma', year: 1815, copies: 2 },
        { title: 'Persuasion', year: 1817 },
      ],
    },
    { name: 'Bram Stoker', books: [{ title: 'Dracula', year: 1897 }] },
  ];
  for (const entry of catalogue) await Author.create(entry, { include: [books] });
  console.log(`Shelved ${await Book.count()} titles, ${await Book.sum('copies')} copies in all.`);

  console.log('\nThe first two authors, with their books:');
  const { count, rows } = await Author.findAndCountAll({
    include: [books],
    order: ['name', [books, 'year']],
    limit: 2,
  });
  for (const { name, books } of rows) console.log(`  ${name}: ${books.map((book) => book.title).join(', ')}`);
  console.log(`  (${rows.length} of ${count})`);

  console.log('\nSigning up members:');
  const ines = await Member.create({ name: 'Ines', email: 'ines@example.com' });
  const omar = await Member.create({ name: 'Omar', email: 'omar@example.com' });
  console.log(`  ${ines.name} has card ${ines.id}, and ${omar.name} has card ${omar.id}`);
  try {
    await Member.create({ name: 'Pat', email: 'pat at home' });
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    console.log(`  Pat is refused: ${error.errors[0].message}`);
  }

  console.log('\nLending, one transaction a loan:');
  const requests = [
    { member: ines, title: 'Frankenstein' },
    { member: omar, title: 'Emma' },
    { member: omar, title: 'Frankenstein' },
  ];
  for (const { member, title } of requests) {
    try {
      // Records the loan and takes a copy off the shelf, or does neither.
      await sequelize.transaction(async (transaction) => {
        const book = await Book.findOne({ where: { title }, rejectOnEmpty: true, transaction });
        await borrowed.add(member, book, { through: { dueOn: '2030-05-01' }, transaction });
        await book.decrement('copies', { transaction });
        await book.reload({ transaction });
        if (book.copies < 0) throw new NoCopyLeft(`no copy of ${title} is left`);
      });
      console.log(`  ${member.name} borrows ${title}`);
    } catch (error) {
      if (!(error instanceof NoCopyLeft)) throw error;
      console.log(`  ${member.name}'s loan is rolled back: ${error.message}`);
    }
  }

  console.log('\nOn loan:');
  for (const member of await Member.findAll({
    include: { association: borrowed, include: [author] },
    order: ['name'],
  })) {
    for (const { title, author, loan } of member.books) {
      console.log(`  ${member.name} has ${title} by ${author?.name} until ${loan.dueOn}`);
    }
  }

  const early = await Book.findAll({
    where: { year: { [Op.lt]: 1820 }, copies: { [Op.gt]: 0 } },
    order: ['year'],
  });
  console.log(`\nStill on the shelf from before 1820: ${early.map((book) => book.title).join(', ')}`);
}

let sequelize;
try {
  sequelize = new Sequelize(process.env.DATABASE_URL || 'sqlite::memory:', { logging: false });
  await run(sequelize);
} catch (error) {
  console.error(String(error));
  process.exitCode = 1;
} finally {
  await sequelize?.close();
}
