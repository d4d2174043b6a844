import { attrs, derivedTable, expr } from '@rowan-orm/core';
import { daysFrom } from './calendar';
import type { Club } from './models';

export const dates = {
  'How many whole days after the opening did each member join?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: ['id', member.joinedAt.since(new Date('2023-10-15T12:00Z'), 'day').floor().as('days')],
      order: ['id'],
      raw: true,
    }),

  'What are the days of February 2024?': (club: Club) =>
    daysFrom(club, '2024-02-01', '2024-02-29').findAll({ order: ['day'] }),

  'On which day of the month and of the week did each member join?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: [member.joinedAt.day().as('day'), member.joinedAt.weekday().as('weekday')],
      order: ['id'],
      raw: true,
    }),

  'How many seconds lie between the first booking and the last?': ({ Booking, booking }: Club) =>
    Booking.findAll({
      attributes: [booking.startsAt.max().since(booking.startsAt.min(), 'second').as('seconds')],
      raw: true,
    }),

  'How long is each month of 2024?': (club: Club) => {
    const days = daysFrom(club, '2024-01-01', '2024-12-31');
    const { day } = attrs(days);
    return days.findAll({
      attributes: [day.month().as('month'), day.add(1, 'month').since(day, 'day').as('length')],
      where: day.day().eq(1),
      order: ['month'],
    });
  },

  'How many days of the month were left when each member joined?': ({ Member, member }: Club) => {
    const day = member.joinedAt.toDateOnly();
    return Member.findAll({
      attributes: ['id', day.startOf('month').add(1, 'month').since(day, 'day').as('left')],
      order: ['id'],
      raw: true,
    });
  },

  'Which ten bookings end last?': ({ Booking, booking }: Club) =>
    Booking.findAll({
      attributes: ['startsAt', booking.startsAt.add(booking.slots.times(30), 'minute').as('endsAt')],
      order: [
        ['endsAt', 'DESC'],
        ['startsAt', 'DESC'],
      ],
      limit: 10,
      raw: true,
    }),

  'How many bookings has each month?': ({ Booking, booking }: Club) =>
    Booking.findAll({
      attributes: [booking.startsAt.startOf('month').as('month'), expr.count().as('count')],
      group: ['month'],
      order: ['month'],
      raw: true,
    }),

  'What share of its 24 daily slots did each facility fill each month?': ({ Booking, booking }: Club) => {
    const monthly = derivedTable(
      'monthly',
      Booking.subquery({
        attributes: [
          'facilityId',
          booking.startsAt.startOf('month').as('month'),
          booking.slots.sum().as('slots'),
        ],
        group: ['facilityId', 'month'],
      }),
    );
    const { month, slots } = attrs(monthly);
    const open = month.add(1, 'month').since(month, 'day').times(24);
    return monthly.findAll({
      attributes: ['facilityId', 'month', slots.times(100).dividedBy(open).round(1).as('percent')],
      order: ['facilityId', 'month'],
    });
  },
};
