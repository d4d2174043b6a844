import { attrs, cte, derivedTable, expr, intersect, Op } from '@rowan-orm/core';
import type { Shop } from './models';

export const sales = {
  'Which five customers have spent the most?': ({ Customer, invoices }: Shop) =>
    Customer.findAll({
      attributes: ['name', invoices.sumOf('total').coalesce(0).as('spent')],
      order: [['spent', 'DESC'], 'id'],
      limit: 5,
      raw: true,
    }),

  'What has each agent sold?': ({ Employee, clients, invoices }: Shop) =>
    Employee.findAll({
      attributes: ['name', clients.countOf().as('served'), clients.sumOf(invoices.sumOf('total')).as('sold')],
      where: { job: 'agent' },
      order: ['id'],
      raw: true,
    }),

  'Which agent sold the most in each year?': ({ Invoice, invoice, buyer, agent }: Shop) => {
    const yearly = derivedTable(
      'yearly',
      Invoice.subquery({
        attributes: [
          invoice.issuedOn.year().as('year'),
          attrs(buyer, agent).name.as('name'),
          invoice.total.sum().as('sold'),
        ],
        include: {
          association: buyer,
          attributes: [],
          required: true,
          include: [{ association: agent, attributes: [], required: true }],
        },
        group: ['year', 'name'],
      }),
    );
    return yearly.findAll({ distinctOn: ['year'], order: ['year', ['sold', 'DESC'], 'name'] });
  },

  'What does each country buy?': ({ Invoice, invoice, buyer }: Shop) => {
    const { country } = attrs(buyer);
    return Invoice.findAll({
      attributes: [
        country.as('country'),
        expr.count().as('invoices'),
        expr.count(invoice.customerId, { distinct: true }).as('customers'),
        invoice.total.sum().as('sold'),
        invoice.total.avg().as('mean'),
      ],
      include: { association: buyer, attributes: [] },
      group: [country],
      order: [country.asc('last')],
      raw: true,
    });
  },

  'How did each year compare with the one before?': ({ Invoice, invoice }: Shop) => {
    const year = invoice.issuedOn.year();
    const sold = invoice.total.sum();
    return Invoice.findAll({
      attributes: [
        year.as('year'),
        sold.as('sold'),
        sold.minus(sold.lag().over({ order: [year] })).as('change'),
      ],
      group: [year],
      order: ['year'],
      raw: true,
    });
  },

  'What is the running total by month?': ({ Invoice, invoice }: Shop) => {
    const month = invoice.issuedOn.startOf('month');
    const soFar = invoice.total
      .sum()
      .sum()
      .over({ order: [month] });
    return Invoice.findAll({
      attributes: [month.as('month'), soFar.as('soFar')],
      group: [month],
      order: ['month'],
      raw: true,
    });
  },

  'What share of the sales has each genre?': ({ Item, item, bill, song, genre }: Shop) => {
    const sold = item.price.times(item.quantity).sum();
    return Item.findAll({
      attributes: [
        attrs(song, genre).name.coalesce('None').as('style'),
        sold.times(100).dividedBy(sold.sum().over()).round(1).as('percent'),
      ],
      include: { association: song, attributes: [], include: [{ association: genre, attributes: [] }] },
      where: bill.some(),
      group: ['style'],
      order: [['percent', 'DESC'], 'style'],
      raw: true,
    });
  },

  'Which genres sell best in each country, ties included?': (shop: Shop) => {
    const { Item, item, bill, buyer, song, genre } = shop;
    const { country } = attrs(bill, buyer);
    const { name } = attrs(song, genre);
    const place = expr.rank().over({ partitionBy: country, order: [item.quantity.sum().desc()] });
    const ranked = Item.subquery({
      attributes: [country.as('country'), name.as('style'), place.as('place')],
      include: [
        { association: bill, attributes: [], include: [{ association: buyer, attributes: [] }] },
        { association: song, attributes: [], include: [{ association: genre, attributes: [] }] },
      ],
      where: [country.isNotNull(), name.isNotNull()],
      group: [country, name],
    });
    return cte('ranked', ranked).findAll({
      attributes: ['country', 'style'],
      where: { place: 1 },
      order: ['country', 'style'],
    });
  },

  'Which three artists earn the most?': ({ Artist, albums, tracks, sales, bill, item }: Shop) => {
    const earned = albums.sumOf(
      tracks.sumOf(sales.sumOf(item.price.times(item.quantity), { where: bill.some() })),
    );
    return Artist.findAll({
      attributes: ['name', earned.as('earned')],
      order: [earned.desc('last')],
      limit: 3,
      raw: true,
    });
  },

  'Which five tracks sold the most copies in 2023?': ({ Track, sales, bill, invoice }: Shop) => {
    const copies = sales.sumOf('quantity', { where: bill.some(invoice.issuedOn.year().eq(2023)) });
    return Track.findAll({
      attributes: ['name', copies.as('copies')],
      where: copies.gt(0),
      order: [['copies', 'DESC'], 'id'],
      limit: 5,
      raw: true,
    });
  },

  'Which tracks were never sold?': ({ Track, sales, bill }: Shop) =>
    Track.findAll({ attributes: ['name'], where: sales.none(bill.some()), order: ['id'], raw: true }),

  'How many items has each invoice over 10?': ({ Invoice, invoice, items }: Shop) =>
    Invoice.findAll({
      attributes: ['id', invoice.total.toDecimal(2).as('amount'), items.countOf().as('itemCount')],
      where: { total: { [Op.gt]: 10 } },
      order: ['id'],
      raw: true,
    }),

  'Who bought in both 2022 and 2024?': ({ Invoice, invoice }: Shop) => {
    const buyersIn = (year: number) =>
      Invoice.subquery({ attributes: ['customerId'], where: invoice.issuedOn.year().eq(year) });
    return intersect(buyersIn(2022), buyersIn(2024)).findAll({ order: ['customerId'] });
  },

  "What is each customer's latest invoice?": ({ Invoice, invoice }: Shop) =>
    Invoice.findAll({
      attributes: ['customerId', 'issuedOn', invoice.total.toDecimal(2).as('amount')],
      distinctOn: ['customerId'],
      order: ['customerId', ['issuedOn', 'DESC'], ['id', 'DESC']],
      raw: true,
    }),

  'Who has spent more than the mean customer?': ({ Invoice, invoice }: Shop) => {
    const spending = cte(
      'spending',
      Invoice.subquery({
        attributes: ['customerId', invoice.total.sum().as('spent')],
        group: ['customerId'],
      }),
    );
    const { spent } = attrs(spending);
    const mean = spending.subquery({ attributes: [spent.avg().as('mean')] });
    return spending.findAll({ where: spent.gt(mean), order: ['customerId'] });
  },

  'Who has bought jazz?': ({ Customer, invoices, items, song, genre }: Shop) =>
    Customer.findAll({
      attributes: ['name'],
      where: invoices.some(items.some(song.some(genre.some({ name: 'Jazz' })))),
      order: ['id'],
      raw: true,
    }),
};
