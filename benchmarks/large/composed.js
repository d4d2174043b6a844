// Each job has a composed query, and the SQL that one would write by hand for the same rows.
const {
  attrs,
  cte,
  derivedTable,
  except,
  exists,
  expr,
  innerJoin,
  Op,
  outer,
  union,
} = require('../../packages/core');

const BY_ID = [['id', 'ASC']];
const LAST_FIRST = [['id', 'DESC']];
const LIVE_REPLIES = 'FROM replies r WHERE r.ticket_id = t.id AND r.deleted_at IS NULL';

/** The driver gives some numbers as text or as a bigint. */
function withNumbers(row) {
  const isNumber = (value) => typeof value === 'bigint' || /^-?[\d.]+$/.test(value);
  return Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name, isNumber(value) ? Number(value) : value]),
  );
}

/** `sql` is one text, or one for each dialect that needs its own and one for the `others`. */
function job(run, sql, more) {
  return {
    run,
    async onSequelize({ sequelize, driver }, { transaction }) {
      const text = typeof sql === 'string' ? sql : (sql[sequelize.getDialect()] ?? sql.others);
      const rows = await driver(text, transaction);
      return more?.written ? undefined : rows.map(withNumbers);
    },
    ...more,
  };
}

const ids = (model, options) => model.findAll({ attributes: ['id'], order: BY_ID, raw: true, ...options });
const counted = async (model, options) => [{ total: await model.count(options) }];
const label = (Ticket, name) => Ticket.associations.labels.some({ name });
const labelled = (name) =>
  `EXISTS (SELECT 1 FROM labellings x JOIN labels l ON l.id = x.label_id WHERE x.ticket_id = t.id AND l.name = '${name}')`;

const related = {
  'some, a page': job(
    ({ Ticket }) =>
      ids(Ticket, { where: Ticket.associations.replies.some({ stars: 1 }), order: LAST_FIRST, limit: 25 }),
    `SELECT id FROM tickets t WHERE EXISTS (SELECT 1 ${LIVE_REPLIES} AND r.stars = 1) ORDER BY id DESC LIMIT 25`,
  ),
  'some, of a parent': job(
    ({ Ticket }) =>
      counted(Ticket, { where: Ticket.associations.customer.some({ country: 30, plan: 'team' }) }),
    `SELECT COUNT(*) AS total FROM tickets t JOIN customers c ON c.id = t.customer_id WHERE c.country = 30 AND c.plan = 'team'`,
  ),
  'some, twice through a join table': job(
    ({ Ticket }) => ids(Ticket, { where: [label(Ticket, 'label3'), label(Ticket, 'label102')] }),
    `SELECT id FROM tickets t WHERE ${labelled('label3')} AND ${labelled('label102')} ORDER BY id`,
  ),
  'some, inside another': job(
    ({ Customer, Ticket }) => {
      const rated = Ticket.associations.replies.some({ stars: 5 });
      return counted(Customer, { where: [{ country: 30 }, Customer.associations.tickets.some(rated)] });
    },
    `SELECT COUNT(*) AS total FROM customers c WHERE country = 30 AND EXISTS (SELECT 1 FROM tickets t
      JOIN replies r ON r.ticket_id = t.id WHERE t.customer_id = c.id AND r.stars = 5 AND r.deleted_at IS NULL)`,
  ),
  'none, counted': job(
    ({ Ticket }) => counted(Ticket, { where: [{ status: 'spam' }, Ticket.associations.replies.none()] }),
    `SELECT COUNT(*) AS total FROM tickets t WHERE status = 'spam' AND NOT EXISTS (SELECT 1 ${LIVE_REPLIES})`,
  ),
  'every, counted': job(
    ({ Customer }) =>
      counted(Customer, {
        where: [{ country: 30 }, Customer.associations.tickets.every({ status: 'closed' })],
      }),
    `SELECT COUNT(*) AS total FROM customers c WHERE country = 30
      AND NOT EXISTS (SELECT 1 FROM tickets t WHERE t.customer_id = c.id AND t.status <> 'closed')`,
  ),
  'countOf and maxOf, on a page': job(
    ({ Ticket }) => {
      const { replies } = Ticket.associations;
      return ids(Ticket, {
        attributes: ['id', replies.countOf().as('answers'), replies.maxOf('stars').as('best')],
        limit: 100,
      });
    },
    `SELECT id, (SELECT COUNT(*) ${LIVE_REPLIES}) AS answers, (SELECT MAX(stars) ${LIVE_REPLIES}) AS best
      FROM tickets t ORDER BY id LIMIT 100`,
  ),
  'sumOf, as the order': job(
    ({ Customer }) => {
      const views = Customer.associations.tickets.sumOf('views').coalesce(0);
      return ids(Customer, {
        attributes: ['id', views.as('seen')],
        where: { country: 30 },
        order: [views.desc(), 'id'],
        limit: 25,
      });
    },
    `SELECT id, COALESCE((SELECT SUM(views) FROM tickets t WHERE t.customer_id = c.id), 0) AS seen
      FROM customers c WHERE country = 30 ORDER BY seen DESC, id LIMIT 25`,
  ),
  'avgOf, as a condition': job(
    ({ Customer }) =>
      counted(Customer, { where: [{ country: 30 }, Customer.associations.tickets.avgOf('views').gt(900)] }),
    `SELECT COUNT(*) AS total FROM customers c WHERE country = 30
      AND (SELECT AVG(views) FROM tickets t WHERE t.customer_id = c.id) > 900`,
  ),
};

const spamLeft = ({ Ticket }, options) =>
  Ticket.findAll({
    attributes: ['id', 'views'],
    where: { status: 'spam', priority: 5 },
    order: BY_ID,
    raw: true,
    ...options,
  });
const unanswered = (Ticket) => [{ status: 'spam', priority: 5 }, Ticket.associations.replies.none()];
const UNANSWERED = `status = 'spam' AND priority = 5
  AND NOT EXISTS (SELECT 1 FROM replies r WHERE r.ticket_id = tickets.id AND r.deleted_at IS NULL)`;

const writes = {
  'none, in an update': job(
    ({ Ticket }, options) =>
      Ticket.update({ views: attrs(Ticket).views.plus(1) }, { where: unanswered(Ticket), ...options }),
    `UPDATE tickets SET views = views + 1 WHERE ${UNANSWERED}`,
    { written: spamLeft },
  ),
  'some, in an update': job(
    ({ Ticket }, options) =>
      Ticket.update(
        { views: 0 },
        { where: Ticket.associations.customer.some({ country: 30, plan: 'enterprise' }), ...options },
      ),
    {
      others: `UPDATE tickets SET views = 0 WHERE customer_id IN (SELECT id FROM customers WHERE country = 30 AND plan = 'enterprise')`,
      mariadb: `UPDATE tickets t JOIN customers c ON c.id = t.customer_id SET views = 0 WHERE country = 30 AND plan = 'enterprise'`,
    },
    { written: ({ Ticket }, options) => Ticket.sum('views', options) },
  ),
  'some, in a destroy': job(
    ({ Address }, options) =>
      Address.destroy({
        where: Address.associations.customer.some({ country: 30, plan: 'team' }),
        ...options,
      }),
    {
      others: `DELETE FROM addresses WHERE customer_id IN (SELECT id FROM customers WHERE country = 30 AND plan = 'team')`,
      mariadb: `DELETE a FROM addresses a JOIN customers c ON c.id = a.customer_id WHERE country = 30 AND plan = 'team'`,
    },
    { written: ({ Address }, options) => Address.count(options) },
  ),
};

const subqueries = {
  'Subquery under Op.in': job(({ Contract, Ticket }) => {
    const large = Contract.subquery({ attributes: ['customerId'], where: { seats: { [Op.gt]: 495 } } });
    return counted(Ticket, { where: { customerId: { [Op.in]: large } } });
  }, 'SELECT COUNT(*) AS total FROM tickets WHERE customer_id IN (SELECT customer_id FROM contracts WHERE seats > 495)'),
  'Subquery as a value': job(({ Ticket }) => {
    const where = { status: 'spam' };
    const mean = Ticket.subquery({ attributes: [attrs(Ticket).views.avg().as('mean')], where });
    return counted(Ticket, { where: { ...where, views: { [Op.gt]: mean } } });
  }, `SELECT COUNT(*) AS total FROM tickets WHERE status = 'spam' AND views > (SELECT AVG(views) FROM tickets WHERE status = 'spam')`),
  'exists, with the outer row': job(
    ({ Ticket }) => {
      const { customerId, openedAt } = outer(Ticket);
      const later = Ticket.subquery({ where: { customerId, openedAt: { [Op.gt]: openedAt } } });
      return counted(Ticket, { where: [{ status: 'spam' }, exists(later).not()] });
    },
    `SELECT COUNT(*) AS total FROM tickets t WHERE status = 'spam'
      AND NOT EXISTS (SELECT 1 FROM tickets u WHERE u.customer_id = t.customer_id AND u.opened_at > t.opened_at)`,
  ),
};

const WAITING = { status: 'waiting' };
const totalsOf = (Ticket) =>
  Ticket.subquery({
    attributes: ['teamId', attrs(Ticket).views.sum().as('total')],
    where: WAITING,
    group: ['teamId'],
  });
const TOTALS = `SELECT team_id, SUM(views) AS total FROM tickets WHERE status = 'waiting' GROUP BY team_id`;
const customersWith = (Ticket, status) => Ticket.subquery({ attributes: ['customerId'], where: { status } });
const combined = (combine, operator) =>
  job(
    ({ Ticket }) => counted(combine(customersWith(Ticket, 'spam'), customersWith(Ticket, 'waiting'))),
    `SELECT COUNT(*) AS total FROM (SELECT customer_id FROM tickets WHERE status = 'spam'
      ${operator} SELECT customer_id FROM tickets WHERE status = 'waiting') u`,
  );

const reports = {
  'Aggregates with distinct, a filter and CASE': job(
    ({ Ticket }) => {
      const { customerId, priority, views } = attrs(Ticket);
      const attributes = [
        'priority',
        expr.count(customerId, { distinct: true }).as('customers'),
        expr.count({ where: { teamId: null } }).as('unassigned'),
        expr.when(views.gt(100), views.times(priority)).else(0).sum().as('weight'),
      ];
      return ids(Ticket, { attributes, where: WAITING, group: ['priority'], order: ['priority'] });
    },
    `SELECT priority, COUNT(DISTINCT customer_id) AS customers, COUNT(*) - COUNT(team_id) AS unassigned,
      SUM(CASE WHEN views > 100 THEN views * priority ELSE 0 END) AS weight
      FROM tickets WHERE status = 'waiting' GROUP BY priority ORDER BY priority`,
  ),
  'Running total': job(({ Ticket }) => {
    const { id, views } = attrs(Ticket);
    return ids(Ticket, {
      attributes: [
        'id',
        views
          .sum()
          .over({ order: [id] })
          .as('running'),
      ],
      where: { teamId: 90 },
    });
  }, 'SELECT id, SUM(views) OVER (ORDER BY id) AS running FROM tickets WHERE team_id = 90 ORDER BY id'),
  'Top of each group, by a window in a CTE': job(
    ({ Ticket }) => {
      const { priority, views } = attrs(Ticket);
      const place = expr.rank().over({ partitionBy: priority, order: [views.desc()] });
      const ranked = cte(
        'ranked',
        Ticket.subquery({ attributes: ['id', place.as('place')], where: WAITING }),
      );
      return ranked.findAll({ where: { place: { [Op.lte]: 3 } }, order: BY_ID });
    },
    `SELECT id, place FROM (SELECT id, RANK() OVER (PARTITION BY priority ORDER BY views DESC) AS place
      FROM tickets WHERE status = 'waiting') r WHERE place <= 3 ORDER BY id`,
  ),
  'Derived table, joined': job(({ Team, Ticket }) => {
    const totals = derivedTable('totals', totalsOf(Ticket));
    const join = innerJoin(Team, { id: attrs(totals).teamId });
    const attributes = [attrs(Team).name.as('name'), 'total'];
    return totals.findAll({ attributes, join, order: [['total', 'DESC'], 'teamId'], limit: 10 });
  }, `SELECT name, total FROM (${TOTALS}) s JOIN teams ON teams.id = s.team_id ORDER BY total DESC, team_id LIMIT 10`),
  'union, counted': combined(union, 'UNION'),
  'except, counted': combined(except, 'EXCEPT'),
};

const firstOfEach = (order, where = '') =>
  `SELECT id FROM (SELECT id, customer_id, ROW_NUMBER() OVER (PARTITION BY customer_id ORDER BY ${order}) AS place
    FROM tickets ${where}) n WHERE place = 1 ORDER BY customer_id`;
const EARLIEST = { distinctOn: ['customerId'], order: ['customerId', 'openedAt'], limit: 25 };

const distinct = {
  'distinctOn, filtered': job(
    ({ Ticket }) =>
      ids(Ticket, {
        distinctOn: ['customerId'],
        where: { teamId: 90 },
        order: ['customerId', ['views', 'DESC'], 'id'],
      }),
    {
      postgres:
        'SELECT DISTINCT ON (customer_id) id FROM tickets WHERE team_id = 90 ORDER BY customer_id, views DESC, id',
      others: firstOfEach('views DESC, id', 'WHERE team_id = 90'),
    },
  ),
  'distinctOn, a page': job(({ Ticket }) => ids(Ticket, EARLIEST), {
    postgres: 'SELECT DISTINCT ON (customer_id) id FROM tickets ORDER BY customer_id, opened_at, id LIMIT 25',
    others: `${firstOfEach('opened_at, id')} LIMIT 25`,
  }),
  'distinctOn, counted': job(
    ({ Ticket }) => counted(Ticket, { distinctOn: ['customerId'], where: WAITING }),
    `SELECT COUNT(DISTINCT customer_id) AS total FROM tickets WHERE status = 'waiting'`,
  ),
  'distinctOn, all counted': job(
    ({ Ticket }) => counted(Ticket, { distinctOn: ['customerId'] }),
    'SELECT COUNT(DISTINCT customer_id) AS total FROM tickets',
  ),
};

function walk(as, method, id, sql) {
  const run = ({ Article }, _options, row) =>
    Article.associations[as][method](row, { attributes: ['id', 'title'], raw: true });
  return job(run, sql, { before: ({ Article }) => Article.findByPk(id) });
}
const below = (id) =>
  walk(
    'children',
    'descendants',
    id,
    `WITH RECURSIVE w AS (SELECT id, title, 1 AS depth FROM articles WHERE parent_id = ${id} UNION ALL
      SELECT a.id, a.title, depth + 1 FROM articles a JOIN w ON a.parent_id = w.id) SELECT id, title FROM w ORDER BY depth, id`,
  );

const walks = {
  ancestors: walk(
    'parent',
    'ancestors',
    9000,
    `WITH RECURSIVE w AS (SELECT id, title, parent_id, 0 AS depth FROM articles WHERE id = 9000 UNION ALL
      SELECT a.id, a.title, a.parent_id, depth + 1 FROM articles a JOIN w ON a.id = w.parent_id)
      SELECT id, title FROM w WHERE depth > 0 ORDER BY depth`,
  ),
  'descendants, a few': below(1500),
  'descendants, thousands': below(10),
};

module.exports = { ...related, ...writes, ...subqueries, ...reports, ...distinct, ...walks };
