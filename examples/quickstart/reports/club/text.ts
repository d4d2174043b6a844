import { expr, Op } from '@rowan-orm/core';
import type { Club } from './models';

export const text = {
  'How do the names look in a directory?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: [member.family.concat(', ', member.given).as('name')],
      order: ['id'],
      raw: true,
    }),

  'Which facilities begin with "Padel"?': ({ Facility }: Club) =>
    Facility.findAll({
      attributes: ['name'],
      where: { name: { [Op.startsWith]: 'Padel' } },
      order: ['id'],
      raw: true,
    }),

  'Which begin with "s", in either case?': ({ Facility, facility }: Club) =>
    Facility.findAll({
      attributes: ['name'],
      where: facility.name.lower().like('s%'),
      order: ['id'],
      raw: true,
    }),

  'Whose phone number has a bracket?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: ['id', 'phone'],
      where: member.phone.like('%(%').or(member.phone.like('%)%')),
      order: ['id'],
      raw: true,
    }),

  'What are the postcodes, with zeros up to five digits?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: [member.postcode.toText().padStart(5, '0').as('code')],
      order: ['id'],
      raw: true,
    }),

  'How many family names begin with each letter?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: [member.family.substring(1, 1).as('letter'), expr.count().as('count')],
      group: ['letter'],
      order: ['letter'],
      raw: true,
    }),

  'What are the phone numbers without punctuation?': ({ Member, member }: Club) =>
    Member.findAll({
      attributes: [
        member.phone.replace('(', '').replace(')', '').replace('-', '').replace(' ', '').as('digits'),
      ],
      order: ['id'],
      raw: true,
    }),
};
