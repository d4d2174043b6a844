// Bulk writes. Each runs in a transaction that is rolled back, and its answer is what `written` then finds.
// Where Sequelize ignores an order, a limit or a scope's include, it finds the keys first, as its user would.
const { openedAt } = require('./help-desk');

const ANY_ROWS = 'Sequelize leaves the rows open';

const OLDEST = [
  ['openedAt', 'ASC'],
  ['id', 'ASC'],
];
const SMALL_TEAM = { teamId: 90, status: 'open' };
const WAITING = { status: 'waiting' };
const COUNTRY = { method: ['fromCountry', 45] };
const CUSTOMER = { method: ['toCustomer', 1] };

const tickets =
  (where) =>
  ({ Ticket }, options) =>
    Ticket.findAll({ attributes: ['id', 'status', 'views'], where, order: ['id'], raw: true, ...options });
const replies = ({ Reply, Op }, options) =>
  Reply.findAll({
    attributes: ['id'],
    where: { deletedAt: { [Op.gt]: openedAt(1_000_100) } },
    order: ['id'],
    paranoid: false,
    raw: true,
    ...options,
  });
const labellings = ({ Labelling }, options) =>
  Labelling.findAll({ where: { labelId: 80 }, order: ['ticketId'], raw: true, ...options });
const spam = tickets({ status: 'spam' });

/** Marks tickets as spam, of which there are few enough to read back. */
const mark = (model, options) => model.update({ status: 'spam' }, options);
const view = (model, options) => model.increment('views', options);
const destroy = (model, options) => model.destroy(options);

/** `write` with these options on Rowan. Sequelize finds the rows with them, and writes to those keys. */
function chosen(write, name, { scope, ...options }, written) {
  const scoped = (context) => (scope ? context[name].scope(scope) : context[name]);
  return {
    run: (context, extra) => write(scoped(context), { where: {}, ...options, ...extra }),
    async onSequelize(context, extra) {
      const rows = await scoped(context).findAll({ ...options, attributes: ['id'], raw: true, ...extra });
      const { force, individualHooks } = options;
      return write(context[name], {
        where: { id: rows.map(({ id }) => id) },
        force,
        individualHooks,
        ...extra,
      });
    },
    written,
  };
}

const same = (write, name, options, written, more) => ({
  run: (context, extra) => write(context[name], { ...options, ...extra }),
  written,
  ...more,
});

module.exports = {
  'Update by an index': same(mark, 'Ticket', { where: SMALL_TEAM }, spam),
  'Update with a limit': { ...chosen(mark, 'Ticket', { where: WAITING, limit: 200 }, spam), loose: ANY_ROWS },
  'Update with a limit and an order': chosen(
    mark,
    'Ticket',
    { where: WAITING, order: OLDEST, limit: 200 },
    spam,
  ),
  'Update with individualHooks': same(mark, 'Ticket', { where: SMALL_TEAM, individualHooks: true }, spam),
  'Update with individualHooks and a limit': chosen(
    mark,
    'Ticket',
    { where: WAITING, order: OLDEST, limit: 200, individualHooks: true },
    spam,
  ),
  'Update through a scope with an include': chosen(mark, 'Ticket', { scope: COUNTRY }, spam),
  'Increment by an index': same(view, 'Ticket', { where: SMALL_TEAM }, tickets(SMALL_TEAM)),
  'Increment with a limit and an order': chosen(
    view,
    'Ticket',
    { where: WAITING, order: OLDEST, limit: 200 },
    tickets(WAITING),
  ),
  'Increment through a scope with an include': chosen(
    view,
    'Ticket',
    { scope: COUNTRY },
    ({ Ticket }, options) => tickets({})({ Ticket: Ticket.scope(COUNTRY) }, options),
  ),
  'Destroy by an index': same(destroy, 'Labelling', { where: { labelId: 80 } }, labellings),
  'Destroy with a limit': same(destroy, 'Labelling', { where: { labelId: 80 }, limit: 200 }, labellings, {
    loose: ANY_ROWS,
  }),
  'Destroy with a limit and an order': chosen(
    destroy,
    'Reply',
    { order: [['sentAt', 'ASC']], limit: 200, force: true, paranoid: false },
    ({ Reply }, options) =>
      Reply.findAll({
        attributes: ['id'],
        order: ['id'],
        limit: 300,
        paranoid: false,
        raw: true,
        ...options,
      }),
  ),
  'Soft destroy with individualHooks': same(
    destroy,
    'Reply',
    { where: { ticketId: 1 }, individualHooks: true },
    replies,
  ),
  'Soft destroy through a scope with an include': chosen(destroy, 'Reply', { scope: CUSTOMER }, replies),
};
