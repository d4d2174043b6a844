import { attrs, derivedTable, Op, outer } from '@rowan-orm/core';
import type { Club } from './models';
import { costOf } from './prices';

const isPadel = { name: { [Op.startsWith]: 'Padel' } };

export const joins = {
  'When has anyone called Tomas Reyes booked?': ({ Booking, booker }: Club) =>
    Booking.findAll({
      attributes: ['startsAt'],
      where: booker.some({ given: 'Tomas', family: 'Reyes' }),
      order: ['startsAt'],
      raw: true,
    }),

  'When is a padel court taken on 12 February?': ({ Booking, booking, venue }: Club) =>
    Booking.findAll({
      attributes: ['startsAt', attrs(venue).name.as('court')],
      include: { association: venue, attributes: [], where: isPadel },
      where: booking.startsAt.toDateOnly().eq('2024-02-12'),
      order: ['startsAt', 'id'],
      raw: true,
    }),

  'Who has sponsored someone?': ({ Member, recruits }: Club) =>
    Member.findAll({
      attributes: ['given', 'family'],
      where: recruits.some(),
      group: ['family', 'given'],
      order: ['family', 'given'],
      raw: true,
    }),

  'Who sponsored each member, if anyone?': ({ Member, sponsor }: Club) =>
    Member.findAll({
      attributes: ['given', 'family'],
      include: { association: sponsor, attributes: ['given', 'family'] },
      order: ['family', 'given', 'id'],
      raw: true,
    }),

  'Who has played on which padel court?': ({ Booking, booker, venue }: Club) =>
    Booking.findAll({
      attributes: [
        attrs(booker).given.concat(' ', attrs(booker).family).as('player'),
        attrs(venue).name.as('court'),
      ],
      include: [
        { association: booker, attributes: [] },
        { association: venue, attributes: [], where: isPadel },
      ],
      group: ['player', 'court'],
      order: ['player', 'court'],
      raw: true,
    }),

  'Which bookings in February cost over 40?': (club: Club) => {
    const { Booking, booking, booker, venue } = club;
    const cost = costOf(club);
    return Booking.findAll({
      attributes: [attrs(booker).family.as('family'), attrs(venue).name.as('facility'), cost.as('cost')],
      include: [
        { association: booker, attributes: [] },
        { association: venue, attributes: [] },
      ],
      where: [booking.startsAt.startOf('month').eq(new Date('2024-02-01T00:00Z')), cost.gt(40)],
      order: [cost.desc(), 'id'],
      raw: true,
    });
  },

  'Who sponsored each member, without a join?': ({ Member, member }: Club) => {
    const fullName = member.given.concat(' ', member.family);
    const sponsorName = Member.subquery({
      attributes: [fullName.as('name')],
      where: { id: outer(Member).sponsorId },
    });
    return Member.findAll({
      attributes: [fullName.as('name'), sponsorName.as('sponsorName')],
      order: ['name', 'id'],
      raw: true,
    });
  },

  'Which bookings cost over 100, with the cost written once?': (club: Club) =>
    derivedTable(
      'priced',
      club.Booking.subquery({
        attributes: ['id', attrs(club.venue).name.as('facility'), costOf(club).as('cost')],
        include: { association: club.venue, attributes: [] },
      }),
    ).findAll({ where: { cost: { [Op.gt]: 100 } }, order: [['cost', 'DESC'], 'id'] }),
};
