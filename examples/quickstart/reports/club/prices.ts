import { attrs, expr } from '@rowan-orm/core';
import { VISITOR } from './models';
import type { Club } from './models';

/** What a booking costs, in a query of bookings that includes their `venue`. */
export function costOf({ booking, venue }: Club) {
  const { visitorPrice, memberPrice } = attrs(venue);
  return booking.slots.times(expr.when(booking.memberId.eq(VISITOR), visitorPrice).else(memberPrice));
}

/** The takings of each facility that has any booking. */
export function takingsOf(club: Club) {
  const { id, name, outlay, upkeep } = attrs(club.venue);
  return club.Booking.subquery({
    attributes: [name.as('name'), outlay.as('outlay'), upkeep.as('upkeep'), costOf(club).sum().as('takings')],
    include: { association: club.venue, attributes: [] },
    group: [id, name, outlay, upkeep],
  });
}
