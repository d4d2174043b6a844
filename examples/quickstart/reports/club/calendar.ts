import { attrs, expr, recursiveCte } from '@rowan-orm/core';
import type { Club } from './models';

/** A table of the days from `first` to `last`. */
export function daysFrom({ Facility }: Club, first: string, last: string) {
  return recursiveCte(
    'days',
    Facility.subquery({ attributes: [expr.value(new Date(first)).toDateOnly().as('day')], limit: 1 }),
    (previous) => {
      const { day } = attrs(previous);
      return previous.subquery({ attributes: [day.add(1, 'day').as('day')], where: day.lt(last) });
    },
  );
}
