import { attrs, cte, derivedTable, expr, leftJoin, Op, unionAll } from '@rowan-orm/core';
import { daysFrom } from './calendar';
import type { Club } from './models';
import { costOf, takingsOf } from './prices';

const slotsByFacility = ({ Booking, booking }: Club) =>
  Booking.subquery({ attributes: ['facilityId', booking.slots.sum().as('total')], group: ['facilityId'] });

export const aggregates = {
  'How many facilities are there?': async ({ Facility }: Club) => [{ count: await Facility.count() }],

  'How many cost a visitor 9.99 or more?': async ({ Facility }: Club) => [
    { count: await Facility.count({ where: { visitorPrice: { [Op.gte]: '9.99' } } }) },
  ],

  'How many members has each sponsor brought?': ({ Member, recruits }: Club) =>
    Member.findAll({
      attributes: ['id', recruits.countOf().as('brought')],
      where: recruits.some(),
      order: ['id'],
      raw: true,
    }),

  'How many slots are booked at each facility?': ({ Facility, uses }: Club) =>
    Facility.findAll({ attributes: ['id', uses.sumOf('slots').as('slots')], order: ['id'], raw: true }),

  'How many slots were booked at each in March?': ({ Booking, booking }: Club) =>
    Booking.findAll({
      attributes: ['facilityId', booking.slots.sum().as('total')],
      where: [booking.startsAt.year().eq(2024), booking.startsAt.month().eq(3)],
      group: ['facilityId'],
      order: ['total', 'facilityId'],
      raw: true,
    }),

  'How many slots were booked at each in each month of 2024?': ({ Booking, booking }: Club) =>
    Booking.findAll({
      attributes: ['facilityId', booking.startsAt.month().as('month'), booking.slots.sum().as('total')],
      where: booking.startsAt.year().eq(2024),
      group: ['facilityId', 'month'],
      order: ['facilityId', 'month'],
      raw: true,
    }),

  'How many members have ever booked?': ({ Booking, booking }: Club) =>
    Booking.findAll({
      attributes: [expr.count(booking.memberId, { distinct: true }).as('count')],
      raw: true,
    }),

  'Which facilities have over 100 slots booked?': ({ Booking, booking }: Club) =>
    Booking.findAll({
      attributes: ['facilityId', booking.slots.sum().as('total')],
      group: ['facilityId'],
      having: booking.slots.sum().gt(100),
      order: ['facilityId'],
      raw: true,
    }),

  'What has each facility taken?': (club: Club) =>
    club.Booking.findAll({
      attributes: [attrs(club.venue).name.as('name'), costOf(club).sum().as('takings')],
      include: { association: club.venue, attributes: [] },
      group: ['name'],
      order: ['takings'],
      raw: true,
    }),

  'Which facilities have taken under 500?': (club: Club) =>
    derivedTable('takings', takingsOf(club)).findAll({
      attributes: ['name', 'takings'],
      where: { takings: { [Op.lt]: 500 } },
      order: ['takings'],
    }),

  'Which facilities have the most slots, by a subquery?': (club: Club) => {
    const totals = cte('totals', slotsByFacility(club));
    const most = totals.subquery({ attributes: [attrs(totals).total.max().as('most')] });
    return totals.findAll({ where: { total: most }, order: ['facilityId'] });
  },

  'What are the slots by facility and month, with subtotals and a total?': ({ Booking, booking }: Club) => {
    const where = booking.startsAt.year().eq(2024);
    const total = booking.slots.sum().as('total');
    const none = expr.value(null);
    const levels = unionAll(
      Booking.subquery({
        attributes: ['facilityId', booking.startsAt.month().as('month'), total],
        where,
        group: ['facilityId', 'month'],
      }),
      Booking.subquery({ attributes: ['facilityId', none.as('month'), total], where, group: ['facilityId'] }),
      Booking.subquery({ attributes: [none.as('facilityId'), none.as('month'), total], where }),
    );
    return levels.findAll({ order: [attrs(levels).facilityId.asc('last'), attrs(levels).month.asc('last')] });
  },

  'How many hours is each facility booked, to two places?': ({ Facility, uses }: Club) =>
    Facility.findAll({
      attributes: ['name', uses.sumOf('slots').dividedBy(2).toDecimal(2).as('hours')],
      order: ['id'],
      raw: true,
    }),

  'When did each member first book from March on?': ({ Member, bookings }: Club) => {
    const where = { startsAt: { [Op.gte]: new Date('2024-03-01T00:00Z') } };
    return Member.findAll({
      attributes: ['id', 'family', bookings.minOf('startsAt', { where }).as('first')],
      order: ['id'],
      raw: true,
    });
  },

  'Who are the members, each beside the number of members?': ({ Member }: Club) =>
    Member.findAll({
      attributes: [expr.count().over().as('members'), 'given'],
      order: ['joinedAt', 'id'],
      raw: true,
    }),

  'In what order did the members join?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: [
        expr
          .rowNumber()
          .over({ order: [member.joinedAt, member.id] })
          .as('number'),
        'given',
      ],
      order: ['number'],
      raw: true,
    }),

  'Which facilities have the most slots, by rank?': ({ Booking, booking }: Club) => {
    const total = booking.slots.sum();
    const place = expr.rank().over({ order: [total.desc()] });
    return derivedTable(
      'ranked',
      Booking.subquery({
        attributes: ['facilityId', total.as('total'), place.as('place')],
        group: ['facilityId'],
      }),
    ).findAll({ attributes: ['facilityId', 'total'], where: { place: 1 }, order: ['facilityId'] });
  },

  'How do members rank by their hours, to the nearest ten?': ({ Member, bookings }: Club) => {
    const hours = bookings.sumOf('slots').dividedBy(2).round(-1);
    const place = expr.rank().over({ order: [hours.desc()] });
    return Member.findAll({
      attributes: ['id', hours.as('hours'), place.as('place')],
      where: bookings.some(),
      order: ['place', 'id'],
      raw: true,
    });
  },

  'Which three facilities take the most?': (club: Club) => {
    const takings = cte('takings', takingsOf(club));
    const place = expr.rank().over({ order: [attrs(takings).takings.desc()] });
    return cte('ranked', takings.subquery({ attributes: ['name', place.as('place')] })).findAll({
      where: { place: { [Op.lte]: 3 } },
      order: ['place', 'name'],
    });
  },

  'Is each facility in the top, middle or bottom third by takings?': (club: Club) => {
    const takings = derivedTable('takings', takingsOf(club));
    const third = expr.ntile(3).over({ order: [attrs(takings).takings.desc()] });
    const band = expr.when(third.eq(1), 'top').when(third.eq(2), 'middle').else('bottom');
    return takings.findAll({ attributes: ['name', band.as('band')], order: [third.asc(), 'name'] });
  },

  'How many months does each facility need to repay its outlay?': (club: Club) => {
    const table = derivedTable('takings', takingsOf(club));
    const { outlay, upkeep, takings } = attrs(table);
    const months = outlay.dividedBy(takings.dividedBy(3).minus(upkeep));
    return table.findAll({ attributes: ['name', months.round(2).as('months')], order: ['name'] });
  },

  'What were the mean takings of the fortnight up to each day of February?': (club: Club) => {
    const { Booking, booking, venue } = club;
    const days = daysFrom(club, '2024-01-19', '2024-02-29');
    const { day } = attrs(days);
    const daily = derivedTable(
      'daily',
      Booking.subquery({
        attributes: [booking.startsAt.toDateOnly().as('day'), costOf(club).sum().as('takings')],
        include: { association: venue, attributes: [] },
        group: ['day'],
      }),
    );
    const taken = leftJoin(daily, { day });
    const mean = attrs(taken)
      .takings.coalesce(0)
      .avg()
      .over({ order: [day], rows: [-13, 0] });
    return derivedTable(
      'rolling',
      days.subquery({ attributes: ['day', mean.as('mean')], join: taken }),
    ).findAll({ where: { day: { [Op.gte]: '2024-02-01' } }, order: ['day'] });
  },
};
