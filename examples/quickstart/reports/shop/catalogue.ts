import { attrs, expr, innerJoin, Op, outer, recursiveCte } from '@rowan-orm/core';
import type { Shop } from './models';

export const catalogue = {
  'How long is each playlist?': ({ Playlist, songs }: Shop) =>
    Playlist.findAll({
      attributes: ['name', songs.countOf().as('length'), songs.sumOf('seconds').quotient(60).as('minutes')],
      order: ['id'],
      raw: true,
    }),

  'Which playlists have no track under 100 seconds?': ({ Playlist, songs }: Shop) =>
    Playlist.findAll({
      attributes: ['name'],
      where: songs.every({ seconds: { [Op.gte]: 100 } }),
      order: ['id'],
      raw: true,
    }),

  'What is on each playlist, longest first?': ({ Playlist, songs, track }: Shop) =>
    Playlist.findAll({
      attributes: [
        'name',
        songs.joinOf('name', ', ', { order: [track.seconds.desc(), track.id] }).as('list'),
      ],
      order: ['id'],
      raw: true,
    }),

  'Which artists have no track?': ({ Artist, albums, tracks }: Shop) =>
    Artist.findAll({ attributes: ['name'], where: albums.none(tracks.some()), order: ['id'], raw: true }),

  'How many bytes has each album?': ({ Album, tracks }: Shop) =>
    Album.findAll({ attributes: ['title', tracks.sumOf('bytes').as('bytes')], order: ['id'], raw: true }),

  'Which tracks are longer than the mean of their album?': ({ Track, track }: Shop) => {
    const mean = Track.subquery({
      attributes: [track.seconds.avg().as('mean')],
      where: { albumId: outer(Track).albumId },
    });
    return Track.findAll({ attributes: ['name'], where: track.seconds.gt(mean), order: ['id'], raw: true });
  },

  'Who reports to whom?': ({ Employee, boss }: Shop) =>
    Employee.findAll({
      attributes: ['name', attrs(boss).name.as('bossName')],
      include: { association: boss, attributes: [] },
      order: ['id'],
      raw: true,
    }),

  "What is each employee's chain of command?": ({ Employee, employee }: Shop) =>
    recursiveCte(
      'chains',
      Employee.subquery({
        attributes: ['id', ['name', 'chain'], expr.value(0).as('depth')],
        where: { bossId: null },
      }),
      (previous) => {
        const { chain, depth } = attrs(previous);
        return Employee.subquery({
          attributes: ['id', chain.concat(' > ', employee.name).as('chain'), depth.plus(1).as('depth')],
          join: innerJoin(previous, { id: employee.bossId }),
        });
      },
    ).findAll({ order: ['id'] }),
};
