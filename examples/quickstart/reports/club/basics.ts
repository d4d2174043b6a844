import { expr, Op, union } from '@rowan-orm/core';
import type { Club } from './models';

export const basics = {
  'What is known of each facility?': ({ Facility, facility }: Club) =>
    Facility.findAll({
      attributes: [
        'id',
        'name',
        facility.memberPrice.toDecimal(2).as('memberPrice'),
        facility.visitorPrice.toDecimal(2).as('visitorPrice'),
        'outlay',
        'upkeep',
      ],
      order: ['id'],
      raw: true,
    }),

  'Which facilities charge members, but under a thirtieth of their upkeep?': ({ Facility, facility }: Club) =>
    Facility.findAll({
      attributes: ['name', facility.memberPrice.toDecimal(2).as('price')],
      where: facility.memberPrice.gt(0).and(facility.memberPrice.lt(facility.upkeep.dividedBy(30))),
      order: ['id'],
      raw: true,
    }),

  'Which facilities are dear to keep?': ({ Facility, facility }: Club) =>
    Facility.findAll({
      attributes: ['name', expr.when(facility.upkeep.gt(100), 'dear').else('cheap').as('kind')],
      order: ['id'],
      raw: true,
    }),

  'Who joined this year?': ({ Member }: Club) =>
    Member.findAll({
      attributes: ['id', 'joinedAt'],
      where: { joinedAt: { [Op.gte]: new Date('2024-01-01T00:00Z') } },
      order: ['id'],
      raw: true,
    }),

  'What are the first five family names, each once?': ({ Member }: Club) =>
    Member.findAll({ attributes: ['family'], group: ['family'], order: ['family'], limit: 5, raw: true }),

  'What are all the names of families and facilities?': ({ Member, Facility }: Club) =>
    union(
      Member.subquery({ attributes: [['family', 'name']] }),
      Facility.subquery({ attributes: ['name'] }),
    ).findAll({ order: ['name'] }),

  'When did the newest member join?': ({ Member, member }: Club) =>
    Member.findAll({ attributes: [member.joinedAt.max().as('latest')], raw: true }),

  'Who joined last?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: ['given', 'family', 'joinedAt'],
      where: { joinedAt: Member.subquery({ attributes: [member.joinedAt.max().as('latest')] }) },
      order: ['id'],
      raw: true,
    }),
};
