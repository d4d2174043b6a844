import { join } from 'node:path';
import { expect, rejection } from '@rowan-orm/test-harness';
import { findDatabaseOrSkip, temporaryFolder } from '@rowan-orm/test-harness/servers';
import { shopOn } from './shop.js';

const DATABASES = {
  async SQLite() {
    const folder = temporaryFolder('service');
    return { url: `sqlite:${join(folder.path, 'shop.sqlite')}`, stop: () => folder.remove() };
  },
  async PostgreSQL(hook) {
    const server = await findDatabaseOrSkip('postgres', hook);
    return { url: new URL('/rowan_service', server.url).href, stop: () => server.stop() };
  },
};

let serial = 0;
const aBook = (values) => ({
  isbn: String(9780000000000 + ++serial),
  title: 'Untitled',
  cents: 900,
  ...values,
});
const statusesOf = (responses) => responses.map(({ status }) => status).sort();
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

for (const [name, open] of Object.entries(DATABASES)) {
  describe(`the service on ${name}`, function () {
    this.timeout(180_000);
    let database, shop;

    async function shelve(...books) {
      const { status, body } = await shop.post('/authors', { name: 'Various', books: books.map(aBook) });
      expect(status).to.equal(201);
      return body.books.map(({ id }) => id);
    }
    const stockOf = async (id) => (await shop.get(`/books/${id}`)).body.stock;
    const authorCount = async () => (await shop.get('/authors')).body.total;
    const order = (...lines) =>
      shop.post('/orders', {
        email: 'ines@example.com',
        lines: lines.map(([bookId, quantity]) => ({ bookId, quantity })),
      });

    before(async function () {
      database = await open(this);
      shop = shopOn(database.url);
      await shop.rowan('db', 'create');
      await shop.rowan('migrate');
      await shop.start();
    });

    after(async () => {
      try {
        await shop?.stop();
        await shop?.rowan('db', 'drop');
      } finally {
        await database?.stop();
      }
    });

    describe('the catalogue', () => {
      it('pages authors, each with all of their books', async () => {
        const before = await authorCount();
        const shelves = {
          Brontë: ['Villette', 'Shirley'],
          Austen: ['Sanditon', 'Emma', 'Persuasion'],
          Collins: [],
        };
        for (const [name, titles] of Object.entries(shelves)) {
          await shop.post('/authors', { name, books: titles.map((title) => aBook({ title })) });
        }
        const page = async (number) => (await shop.get(`/authors?limit=2&page=${number}`)).body;
        const [first, second] = [await page(1), await page(2)];
        expect(first.authors.map(({ name, books }) => [name, ...books.map(({ title }) => title)])).to.eql([
          ['Austen', 'Emma', 'Persuasion', 'Sanditon'],
          ['Brontë', 'Shirley', 'Villette'],
        ]);
        expect(second.authors[0]).to.deep.include({ name: 'Collins', books: [] });
        expect(first.total).to.equal(before + 3);
      });

      it('walks books by cursor, unshifted by one that is added meanwhile', async () => {
        const ids = await shelve(...times(5, () => ({ title: 'Walking B' })));
        const pages = [(await shop.get('/books?title=Walking&limit=2')).body];
        await shelve({ title: 'Walking A' });
        while (pages.at(-1).next) {
          pages.push((await shop.get(`/books?title=Walking&limit=2&after=${pages.at(-1).next}`)).body);
        }
        expect(pages.map(({ books }) => books.length)).to.eql([2, 2, 1]);
        expect(pages.flatMap(({ books }) => books.map(({ id }) => id))).to.have.members(ids);
        expect(pages[0].books[0].author).to.eql({ name: 'Various' });
      });

      it('searches for text as it is written', async () => {
        await shelve({ title: "100% O'Brien" }, { title: "100 of O'Brien" });
        const { body } = await shop.get(`/books?title=${encodeURIComponent("0% O'B")}`);
        expect(body.books.map(({ title }) => title)).to.eql(["100% O'Brien"]);
      });

      it('adds, changes and removes a book', async () => {
        const author = await shop.post('/authors', { name: 'Wollstonecraft' });
        const added = await shop.post(`/authors/${author.body.id}/books`, aBook({ title: 'Maria' }));
        expect(added.status).to.equal(201);
        const path = `/books/${added.body.id}`;
        await shop.patch(path, { stock: 4 });
        const { body } = await shop.get(path);
        expect(body).to.deep.include({ title: 'Maria', stock: 4, author: { name: 'Wollstonecraft' } });
        expect((await shop.delete(path)).status).to.equal(204);
        expect((await shop.get(path)).status).to.equal(404);
      });

      it('stores nothing of an author when one book is refused, and names its faults', async () => {
        const before = await authorCount();
        const books = [aBook({ title: 'Sound' }), aBook({ isbn: '123', title: '' })];
        const { status, body } = await shop.post('/authors', { name: 'Wilde', books });
        expect(status).to.equal(422);
        expect(body.fields).to.eql({
          isbn: 'must be 13 digits that start with 978 or 979',
          title: 'must not be empty',
        });
        expect(await authorCount()).to.equal(before);
        expect((await shop.get('/books?title=Sound')).body.books).to.eql([]);
      });
    });

    describe('an order', () => {
      it('takes from the stock, and keeps its prices and its books', async () => {
        const [one, two] = await shelve({ title: 'One', stock: 5, cents: 700 }, { title: 'Two', stock: 1 });
        const placed = await order([two, 1], [one, 2]);
        expect(placed.status).to.equal(201);
        expect([await stockOf(one), await stockOf(two)]).to.eql([3, 0]);

        await shop.patch(`/books/${one}`, { cents: 1 });
        expect((await shop.delete(`/books/${one}`)).status).to.equal(409);
        const { body } = await shop.get(`/orders/${placed.body.id}`);
        expect(body.cents).to.equal(2300);
        expect(body.lines.map(({ quantity, book }) => `${quantity} ${book.title}`)).to.eql([
          '2 One',
          '1 Two',
        ]);
      });

      it('is undone as a whole when a later line fails', async () => {
        const [plenty, scarce] = await shelve({ stock: 5 }, { title: 'Rare', stock: 1 });
        const short = await order([plenty, 2], [scarce, 2]);
        expect(short).to.eql({ status: 409, body: { error: 'Rare has only 1 in stock' } });
        expect((await order([plenty, 2], [999_999, 1])).status).to.equal(422);
        expect((await order([plenty, 1], [plenty, 1])).status).to.equal(409);
        expect([await stockOf(plenty), await stockOf(scarce)]).to.eql([5, 1]);
        expect((await shop.delete(`/books/${plenty}`)).status).to.equal(204);
      });

      it('needs an email address', async () => {
        const [bookId] = await shelve({ stock: 1 });
        const { status, body } = await shop.post('/orders', {
          email: 'ines',
          lines: [{ bookId, quantity: 1 }],
        });
        expect([status, body.fields]).to.eql([422, { email: 'must be an email address' }]);
      });
    });

    describe('requests at once', () => {
      it('sell each copy once, in whatever sequence they name the books', async () => {
        const [one, two] = await shelve({ stock: 20 }, { stock: 12 });
        const place = (at) => (at % 2 ? order([one, 1], [two, 1]) : order([two, 1], [one, 1]));
        const [orders, reads] = await Promise.all([
          Promise.all(times(30, place)),
          Promise.all(times(30, () => stockOf(two))),
        ]);
        expect(statusesOf(orders)).to.eql([...times(12, () => 201), ...times(18, () => 409)]);
        expect([await stockOf(one), await stockOf(two)]).to.eql([8, 0]);
        expect(Math.min(...reads)).to.be.at.least(0);
      });

      it('give an ISBN to one of them', async () => {
        const before = await authorCount();
        const author = { name: 'Woolf', books: [aBook()] };
        const responses = await Promise.all(times(8, () => shop.post('/authors', author)));
        expect(statusesOf(responses)).to.eql([201, ...times(7, () => 409)]);
        expect(responses.find(({ status }) => status === 409).body.fields).to.eql({
          isbn: 'isbn must be unique',
        });
        expect(await authorCount()).to.equal(before + 1);
      });
    });

    describe('a bad request', () => {
      const BODIES = [
        ['broken JSON', '{"name":', /JSON/],
        ['a body that is no object', 'null', /must be object/],
        ['a missing value', {}, /required.*name/],
        ['an object for text', { name: { $ne: null } }, /name must be string/],
        ['a column that is not offered', { name: 'Yeats', id: 7 }, /additional properties/],
        ['text that is too long', { name: 'y'.repeat(256) }, /255 characters/],
        ['text with a NUL', { name: 'Y\0' }, /name must match/],
        [
          'a number that is too large',
          { name: 'Yeats', books: [aBook({ cents: 1e12 })] },
          /cents must be <=/,
        ],
        ['null for a number', { name: 'Yeats', books: [aBook({ cents: null })] }, /cents must be integer/],
        ['a negative stock', { name: 'Yeats', books: [aBook({ stock: -1 })] }, /stock must be >= 0/],
      ];
      for (const [title, sent, message] of BODIES) {
        it(`is refused for ${title}`, async () => {
          const before = await authorCount();
          const { status, body } = await shop.post('/authors', sent);
          expect(status).to.equal(400);
          expect(body.error).to.match(message);
          expect(await authorCount()).to.equal(before);
        });
      }

      it('is refused for its path or its query', async () => {
        const paths = [
          '/books/1x',
          '/books/99999999999',
          '/books?limit=0',
          '/books?after=x',
          '/authors?page=-1',
        ];
        for (const path of paths) expect((await shop.get(path)).status, path).to.equal(400);
        expect((await shop.get('/orders/999999')).status).to.equal(404);
        expect((await shop.post('/authors/999999/books', aBook())).status).to.equal(404);
      });
    });

    describe('at the end', () => {
      it('stops cleanly on SIGTERM', async () => {
        expect(await shop.stop()).to.equal(0);
      });

      it('has migrations that agree with the models, and can be undone', async () => {
        expect(await shop.rowan('check')).to.match(/agree/);
        await shop.rowan('migrate', 'undo');
        const drift = await rejection(shop.rowan('check'));
        expect(drift.code).to.equal(3);
        expect(drift.stdout).to.include('books.stock');
        await shop.rowan('migrate', 'undo', '--all');
        await shop.rowan('migrate');
        expect(await shop.rowan('check')).to.match(/agree/);
      });
    });
  });
}
