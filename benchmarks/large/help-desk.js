// A help desk with a million tickets: its models, and the rows of each.
const SIZES = { team: 100, customer: 200_000, ticket: 1_000_000, label: 200 };
/** Four tickets are opened at once, every ten minutes. */
const SECONDS_APART = 600;
const LAST_SECOND = (SIZES.ticket / 4) * SECONDS_APART;

/** When the ticket with this id was opened. */
const openedAt = (id) => new Date(Date.UTC(2020, 0, 1) + Math.floor(id / 4) * SECONDS_APART * 1000);

function define(sequelize, { DataTypes: { DATE, INTEGER, STRING } }) {
  const required = (type) => ({ type, allowNull: false });
  const on = (...fields) => ({ fields });
  const model = (name, attributes, options) =>
    sequelize.define(name, attributes, { underscored: true, timestamps: false, indexes: [], ...options });

  const Team = model('team', { name: required(STRING(40)) });
  const Customer = model(
    'customer',
    { email: required(STRING(60)), country: required(INTEGER), plan: required(STRING(12)), seenAt: DATE },
    { indexes: [{ ...on('email'), unique: true }, on('country', 'plan'), on('seen_at')] },
  );
  // Each is a hasOne, but only a contract's key is declared unique.
  const Contract = model(
    'contract',
    { seats: required(INTEGER), renewsAt: required(DATE) },
    { indexes: [{ ...on('customer_id'), unique: true }, on('renews_at')] },
  );
  const Address = model(
    'address',
    { postcode: required(INTEGER), street: STRING(40) },
    { indexes: [on('customer_id'), on('postcode')] },
  );
  const Ticket = model(
    'ticket',
    {
      subject: required(STRING(60)),
      status: required(STRING(12)),
      priority: required(INTEGER),
      views: required(INTEGER),
      openedAt: required(DATE),
      dueAt: DATE,
    },
    {
      indexes: [
        on('customer_id', 'opened_at'),
        on('status', 'opened_at'),
        on('opened_at'),
        on('due_at'),
        on('team_id'),
        on('priority'),
      ],
    },
  );
  const Reply = model(
    'reply',
    { body: required(STRING(60)), stars: INTEGER, sentAt: required(DATE) },
    {
      timestamps: true,
      paranoid: true,
      createdAt: false,
      updatedAt: false,
      indexes: [on('ticket_id'), on('sent_at')],
    },
  );
  const Label = model('label', { name: required(STRING(40)) });
  const Labelling = model('labelling', {}, { indexes: [on('label_id')] });

  const link = (Parent, kind, Child, allowNull = false) => {
    const foreignKey = () => ({ name: `${Parent.name}Id`, allowNull });
    Parent[kind](Child, { foreignKey: foreignKey() });
    Child.belongsTo(Parent, { foreignKey: foreignKey() });
  };
  link(Customer, 'hasOne', Contract);
  link(Customer, 'hasOne', Address);
  link(Customer, 'hasMany', Ticket);
  link(Team, 'hasMany', Ticket, true);
  link(Ticket, 'hasMany', Reply);
  Ticket.belongsToMany(Label, { through: Labelling });
  Label.belongsToMany(Ticket, { through: Labelling });

  Ticket.addScope('fromCountry', (country) => ({
    include: [{ model: Customer, attributes: [], where: { country, plan: 'enterprise' } }],
  }));
  Reply.addScope('toCustomer', (customerId) => ({
    include: [{ model: Ticket, attributes: [], where: { customerId } }],
  }));
  return { Team, Customer, Contract, Address, Ticket, Reply, Label, Labelling };
}

function rows({ among, even, moment, over, skewed, sometimes, text }, shrink = 1) {
  const fewer = (count) => Math.ceil(count / shrink);
  const [customers, tickets] = [SIZES.customer, SIZES.ticket].map(fewer);
  // A step that shares no factor with the count visits each id once, in no useful order.
  const scattered = (number, count) => `(1 + ${number} * 7723 % ${count})`;
  const opened = `${over('n', 4)} * ${SECONDS_APART}`;
  const table = (count, columns) => ({ count, columns: { id: 'n', ...columns } });
  return {
    team: table(SIZES.team, { name: text('Team ', 'n') }),
    label: table(SIZES.label, { name: text('label', 'n') }),
    customer: table(customers, {
      email: text('mail', `1000000 + ${scattered('n', customers)}`),
      country: skewed(1, 60),
      plan: among(2, [
        ["'free'", 80],
        ["'team'", 18],
        ["'enterprise'", 2],
      ]),
      seenAt: sometimes(3, 75, moment(`${even(4, 50_000)} * 3000`)),
    }),
    contract: table(fewer(120_000), {
      customerId: scattered('n', customers),
      seats: `1 + ${skewed(5, 500)}`,
      renewsAt: moment(`${LAST_SECOND} + ${even(6, 730)} * 86400`),
    }),
    address: table(fewer(160_000), {
      customerId: scattered('(n + 30000)', customers),
      postcode: `10000 + ${even(7, 40_000)}`,
      street: sometimes(8, 90, text('Street ', even(9, 900))),
    }),
    ticket: table(tickets, {
      customerId: scattered(skewed(10, customers), customers),
      teamId: sometimes(11, 85, `1 + ${skewed(12, SIZES.team)}`),
      subject: text('Trouble with order ', even(13, 900_000)),
      status: among(14, [
        ["'closed'", 90],
        ["'open'", 7],
        ["'waiting'", 2],
        ["'spam'", 1],
      ]),
      priority: `1 + ${skewed(15, 5)}`,
      views: skewed(16, 2000),
      openedAt: moment(opened),
      dueAt: sometimes(17, 70, moment(`${opened} + ${even(18, 240)} * 3600`)),
    }),
    reply: table(fewer(500_000), {
      ticketId: scattered(skewed(19, tickets), tickets),
      body: text('Please see note ', even(20, 5000)),
      stars: sometimes(21, 40, `1 + ${even(22, 5)}`),
      sentAt: moment('n * 300'),
      deletedAt: sometimes(23, 3, moment(LAST_SECOND)),
    }),
    // Every fifth ticket has a label from each half of the labels.
    labelling: {
      count: fewer(400_000),
      columns: {
        ticketId: `${over('n + 1', 2)} * 5`,
        labelId: `1 + n % 2 * ${SIZES.label / 2} + ${skewed(24, SIZES.label / 2)}`,
      },
    },
  };
}

module.exports = { define, openedAt, rows };
