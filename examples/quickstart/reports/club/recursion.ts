import { attrs, innerJoin, recursiveCte } from '@rowan-orm/core';
import type { Club } from './models';

export const recursion = {
  'Through whom did member 12 come to the club?': async ({ Member, sponsor }: Club) =>
    sponsor.ancestors(await Member.findByPk(12, { rejectOnEmpty: true }), {
      attributes: ['id', 'given', 'family'],
      raw: true,
    }),

  'Who came to the club through member 2?': async ({ Member, recruits }: Club) =>
    recruits.descendants(await Member.findByPk(2, { rejectOnEmpty: true }), {
      attributes: ['id', 'given', 'family'],
      order: ['id'],
      raw: true,
    }),

  'Through whom did members 9 and 11 come, from a table of all chains?': ({ Member, member }: Club) => {
    const chains = recursiveCte(
      'chains',
      Member.subquery({ attributes: [['id', 'start'], 'sponsorId'] }),
      (previous) =>
        Member.subquery({
          attributes: [attrs(previous).start.as('start'), 'sponsorId'],
          join: innerJoin(previous, { sponsorId: member.id }),
        }),
    );
    return chains.findAll({
      attributes: ['start', 'sponsorId', member.given.as('given')],
      join: innerJoin(Member, { id: attrs(chains).sponsorId }),
      where: { start: [9, 11] },
      order: ['start', ['sponsorId', 'DESC']],
    });
  },
};
