// Each job's `run` gets the models and some further options. Sequelize runs the same code, or else `onSequelize`.
// `loose` says why its answer is not compared. `sortsChildren` makes the order of collections part of the answer.
const { openedAt } = require('./help-desk');

const OPEN = 'Sequelize leaves the order open';
const TIES = 'Sequelize leaves ties open';
const WRONG_PAGE = 'Sequelize cuts the page before it sorts';

const BY_ID = [['id', 'ASC']];
const NEWEST = [
  ['openedAt', 'DESC'],
  ['id', 'DESC'],
];
/** The customer with the most tickets, and one with a few. */
const [BUSIEST, ORDINARY] = [1, 4321];

const call = (method) => (model, options, more) => ({
  run: (context, extra) => context[model][method]({ ...options(context), ...extra }),
  ...more,
});
const [all, one, count, counted] = ['findAll', 'findOne', 'count', 'findAndCountAll'].map(call);
const page = (model, options, more) => all(model, (context) => ({ limit: 25, ...options(context) }), more);
const sorted = (order, more, options) => page('Ticket', () => ({ order, ...options }), more);
const numbers = (length, make) => Array.from({ length }, (_item, at) => make(at));

const plain = {
  'Row by key': { run: ({ Ticket }) => Ticket.findByPk(654_321) },
  'findOne by a unique column': one('Customer', () => ({ where: { email: 'mail1123456' } })),
  'A month, by an index': all('Ticket', ({ Op }) => ({
    where: { status: 'open', openedAt: { [Op.between]: [openedAt(500_000), openedAt(517_000)] } },
    order: NEWEST,
  })),
  '5,000 keys in a list': all('Ticket', () => ({
    where: { id: numbers(5000, (at) => 1 + at * 197) },
    order: BY_ID,
  })),
  // Sequelize fails on SQLite at a thousand terms.
  '900 terms under Op.or': all('Ticket', ({ Op }) => ({
    where: { [Op.or]: numbers(900, (at) => ({ id: 1 + at * 1009 })) },
    order: BY_ID,
  })),
  '900 pairs under Op.or': all('Labelling', ({ Op }) => ({
    where: { [Op.or]: numbers(900, (at) => ({ ticketId: 5 + at * 1005, labelId: 1 + (at % 3) })) },
    order: ['ticketId', 'labelId'],
  })),
  '4,000 terms under Op.or': all(
    'Ticket',
    ({ Op }) => ({ where: { [Op.or]: numbers(4000, (at) => ({ id: 1 + at * 241 })) }, order: BY_ID }),
    {
      onSequelize: ({ Ticket, Op }) => {
        const group = (start) => ({ [Op.or]: numbers(500, (at) => ({ id: 1 + (start * 500 + at) * 241 })) });
        return Ticket.findAll({ where: { [Op.or]: numbers(8, group) }, order: BY_ID });
      },
    },
  ),
};

const orders = {
  'Page in no order': sorted(undefined, { loose: OPEN }),
  'Page in no order, filtered by an index': sorted(undefined, { loose: OPEN }, { where: { status: 'spam' } }),
  'Page in no order, of a range': page(
    'Ticket',
    ({ Op }) => ({ where: { dueAt: { [Op.gt]: openedAt(900_000) } } }),
    { loose: OPEN },
  ),
  'findOne in no order, of a range': one(
    'Ticket',
    ({ Op }) => ({ where: { openedAt: { [Op.gt]: openedAt(900_000) } } }),
    { loose: OPEN },
  ),
  'Page with many ties': sorted([['priority', 'ASC']], { loose: TIES }),
  'Page with many ties, descending': sorted([['priority', 'DESC']], { loose: TIES }),
  'Page with few ties, descending': sorted([['openedAt', 'DESC']], { loose: TIES }),
  'Page by the prefix of an index': sorted([['status', 'ASC']], { loose: TIES }),
  'Page by the prefix of an index, descending': page('Customer', () => ({ order: [['country', 'DESC']] }), {
    loose: TIES,
  }),
  'Page by the rest of an index, descending': sorted(
    [['openedAt', 'DESC']],
    { loose: TIES },
    { where: { status: 'closed' } },
  ),
  'Page by a nullable column, descending': sorted([['dueAt', 'DESC']], { loose: TIES }),
  'Page by a column without an index': sorted(
    [['views', 'DESC']],
    { loose: TIES },
    { where: { teamId: 40 } },
  ),
  'Page by a unique column': page('Customer', () => ({ order: [['email', 'ASC']] })),
  'Page by a unique column, descending': page('Customer', () => ({
    order: [['email', 'DESC']],
    offset: 500,
  })),
  'Page by a column and the key': sorted(NEWEST),
  'Page at a deep offset': sorted(BY_ID, {}, { offset: 200_000 }),
};

const includes = {
  'Page with two parents': page('Ticket', ({ Customer, Team }) => ({
    include: [Customer, Team],
    order: NEWEST,
  })),
  'Page with a required parent': page('Ticket', ({ Customer }) => ({
    include: [{ model: Customer, where: { plan: 'enterprise' } }],
    order: [['id', 'DESC']],
  })),
  'Page with two hasOnes': page('Customer', ({ Address, Contract }) => ({
    include: [Address, Contract],
    order: BY_ID,
  })),
  'Page with a collection': page('Ticket', ({ Reply }) => ({ include: [Reply], order: NEWEST })),
  'Page with nested collections': page('Customer', ({ Reply, Ticket }) => ({
    include: [{ model: Ticket, include: [Reply] }],
    order: [['email', 'DESC']],
  })),
  'Page with sibling collections': page('Ticket', ({ Label, Reply }) => ({
    include: [Reply, Label],
    order: NEWEST,
  })),
  'Page with a separate collection': page(
    'Customer',
    ({ Ticket }) => ({
      include: [{ model: Ticket, separate: true, order: NEWEST }],
      order: [['id', 'DESC']],
    }),
    { sortsChildren: true },
  ),
  'Page with a required collection': page('Customer', ({ Ticket }) => ({
    include: [{ model: Ticket, required: true }],
    order: [['id', 'DESC']],
  })),
  'Page with a filtered collection': page('Customer', ({ Ticket }) => ({
    include: [{ model: Ticket, where: { status: 'open' } }],
    order: [['email', 'ASC']],
  })),
  'Page with a collection that few have': page('Ticket', ({ Reply }) => ({
    include: [{ model: Reply, where: { stars: 1 } }],
    order: NEWEST,
  })),
  'Page filtered by $parent.column$': page('Ticket', ({ Customer }) => ({
    include: [Customer],
    where: { '$customer.country$': 7 },
    order: [['id', 'DESC']],
  })),
  'Row by key, with hundreds of children': {
    run: ({ Customer, Reply, Ticket }) =>
      Customer.findByPk(BUSIEST, { include: [{ model: Ticket, include: [Reply] }] }),
  },
  // Sequelize's union picks the right children, but on SQLite it does not keep their order.
  'Limit for each parent, few children': page('Customer', ({ Ticket }) => ({
    include: [{ model: Ticket, limit: 3, order: NEWEST }],
    order: BY_ID,
  })),
  'Limit for each parent, many children': all('Team', ({ Ticket }) => ({
    include: [{ model: Ticket, limit: 3, order: [['id', 'DESC']] }],
    order: BY_ID,
    limit: 10,
  })),
  'Limit for each of 300 parents': all('Customer', ({ Ticket }) => ({
    include: [{ model: Ticket, limit: 2, order: NEWEST }],
    order: BY_ID,
    limit: 300,
  })),
};

const thenByReply = ({ Reply }, first) => ({ include: [Reply], order: [...first, [Reply, 'id', 'DESC']] });

const ordersByIncludes = {
  'Ordered by the key, then a child': page('Ticket', (context) => thenByReply(context, BY_ID), {
    sortsChildren: true,
  }),
  'Ordered by a unique column, then a child': page(
    'Customer',
    ({ Ticket }) => ({
      include: [Ticket],
      order: [
        ['email', 'ASC'],
        [Ticket, 'id', 'DESC'],
      ],
    }),
    { sortsChildren: true },
  ),
  'Ordered by a column with ties, then a child': page(
    'Ticket',
    (context) => thenByReply(context, [['openedAt', 'DESC']]),
    { loose: TIES },
  ),
  'findOne by a unique column, then a child': one(
    'Customer',
    ({ Ticket }) => ({
      include: [Ticket],
      order: [
        ['email', 'DESC'],
        [Ticket, 'id', 'ASC'],
      ],
    }),
    { sortsChildren: true },
  ),
  'findOne by a column with ties, then a child': one(
    'Ticket',
    (context) => thenByReply(context, [['openedAt', 'ASC']]),
    { loose: TIES },
  ),
  'Ordered by a child alone': page(
    'Ticket',
    ({ Reply }) => ({
      include: [Reply],
      order: [[Reply, 'sentAt', 'DESC']],
    }),
    { loose: WRONG_PAGE },
  ),
  'Ordered by a required child alone': page(
    'Ticket',
    ({ Reply }) => ({
      include: [{ model: Reply, required: true }],
      order: [[Reply, 'sentAt', 'DESC']],
    }),
    { loose: WRONG_PAGE },
  ),
  'Ordered by a parent': page('Ticket', ({ Customer }) => ({
    include: [{ model: Customer, required: true }],
    order: [
      [Customer, 'email', 'ASC'],
      ['id', 'ASC'],
    ],
  })),
  'Ordered by a hasOne with a unique key': page('Customer', ({ Contract }) => ({
    include: [{ model: Contract, required: true }],
    order: [
      [Contract, 'renewsAt', 'ASC'],
      [Contract, 'id', 'ASC'],
    ],
  })),
  'Ordered by a hasOne without one': page('Customer', ({ Address }) => ({
    include: [{ model: Address, required: true }],
    order: [
      [Address, 'postcode', 'ASC'],
      [Address, 'id', 'ASC'],
    ],
  })),
  'Ordered by an optional hasOne': page('Customer', ({ Address }) => ({
    include: [Address],
    order: [
      [Address, 'postcode', 'DESC'],
      ['id', 'ASC'],
    ],
  })),
};

const counts = {
  'Count by an index': count('Ticket', () => ({ where: { status: 'open' } })),
  'Count with a required parent': count('Ticket', ({ Customer }) => ({
    include: [{ model: Customer, where: { country: 30, plan: 'team' } }],
  })),
  'Maximum by group': all('Ticket', ({ col, fn }) => ({
    attributes: ['priority', [fn('max', col('views')), 'most']],
    where: { status: 'spam' },
    group: ['priority'],
    order: ['priority'],
    raw: true,
  })),
  'Counted page': counted('Ticket', () => ({ where: { status: 'waiting' }, order: NEWEST, limit: 25 })),
  'Counted page with a collection': counted('Customer', ({ Ticket }) => ({
    include: [Ticket],
    where: { country: 30 },
    distinct: true,
    order: BY_ID,
    limit: 25,
  })),
  'Counted page with a required collection': counted('Customer', ({ Ticket }) => ({
    include: [{ model: Ticket, where: { status: 'spam' } }],
    distinct: true,
    order: BY_ID,
    limit: 25,
  })),
  'Counted page with a required hasOne': counted('Customer', ({ Contract, Op }) => ({
    include: [{ model: Contract, where: { seats: { [Op.gt]: 450 } } }],
    order: BY_ID,
    limit: 25,
  })),
};

const accessor = (model, id, use, more) => ({
  before: (context) => context[model].findByPk(id),
  run: (_context, extra, instance) => use(instance, extra),
  ...more,
});

const associations = {
  'Getter of a hasMany': accessor('Customer', ORDINARY, (customer) => customer.getTickets({ order: NEWEST })),
  'Getter of a hasMany, paged': accessor('Team', 1, (team) =>
    team.getTickets({ order: [['id', 'DESC']], limit: 25 }),
  ),
  'Getter of a hasMany, in no order': accessor(
    'Team',
    60,
    (team, extra) => team.getTickets({ limit: 25, ...extra }),
    { loose: OPEN },
  ),
  'Getter of a hasOne': accessor('Customer', ORDINARY, (customer) => customer.getAddress()),
  'Counter of a hasMany': accessor('Team', 1, (team) => team.countTickets()),
  'Many-to-many getter, paged': accessor('Label', 1, (label) =>
    label.getTickets({ order: [['id', 'DESC']], limit: 25 }),
  ),
  'Many-to-many getter, in no order': accessor(
    'Label',
    1,
    (label, extra) => label.getTickets({ limit: 25, ...extra }),
    { loose: OPEN },
  ),
  'Many-to-many counter': accessor('Label', 50, (label) => label.countTickets()),
  'Many-to-many check': accessor('Label', 1, (label) => label.hasTicket(1_000_000)),
  'Many-to-many page': page('Ticket', ({ Label }) => ({ include: [Label], order: NEWEST })),
  'Many-to-many page, filtered': page('Ticket', ({ Label }) => ({
    include: [{ model: Label, where: { name: 'label3' } }],
    order: [['id', 'DESC']],
  })),
};

/** The page after ticket `id`, in the order of a column and the key. Sequelize gets the keyset that its user would write. */
function deepPage(column, direction, id) {
  const order = [
    [column, direction],
    ['id', direction],
  ];
  return {
    async before({ Ticket, Op }, isBaseline) {
      const from = { id: { [Op.gte]: id }, [column]: { [Op.ne]: null } };
      const last = await Ticket.findOne({ where: from, order: BY_ID });
      if (isBaseline) return last;
      // A page gives a cursor only if a row follows it.
      const later = await Ticket.findOne({ where: beyond(Op, last), order });
      return (await Ticket.paginate({ where: { id: [last.id, later.id] }, order, limit: 1 })).next;
    },
    run: async ({ Ticket }, _extra, after) => (await Ticket.paginate({ order, limit: 25, after })).rows,
    onSequelize: ({ Ticket, Op }, _extra, last) =>
      Ticket.findAll({ where: beyond(Op, last), order, limit: 25 }),
  };

  function beyond(Op, last) {
    const [reached, passed] = direction === 'ASC' ? [Op.gte, Op.gt] : [Op.lte, Op.lt];
    return {
      [column]: { [reached]: last[column] },
      [Op.or]: [{ [column]: { [passed]: last[column] } }, { id: { [passed]: last.id } }],
    };
  }
}

const cursors = {
  'paginate, first page': {
    run: async ({ Ticket }) => (await Ticket.paginate({ order: NEWEST, limit: 25 })).rows,
    onSequelize: ({ Ticket }) => Ticket.findAll({ order: NEWEST, limit: 25 }),
  },
  'paginate, deep': deepPage('openedAt', 'DESC', 300_000),
  'paginate, deep among ties': deepPage('priority', 'ASC', 600_000),
  'paginate, deep on a nullable column': deepPage('dueAt', 'ASC', 700_000),
  'paginate, deep on a nullable column, descending': deepPage('dueAt', 'DESC', 300_000),
};

module.exports = {
  ...plain,
  ...orders,
  ...includes,
  ...ordersByIncludes,
  ...counts,
  ...associations,
  ...cursors,
};
