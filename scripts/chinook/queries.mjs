// Asks Chinook each question twice, through the models and in hand-written SQL, and compares the rows.
import assert from 'node:assert/strict';
import { require } from '../workspace.mjs';
import { defineModels } from './models.mjs';

const { col, fn, Op } = require('@rowan-orm/core');

const LONG = { milliseconds: { [Op.gt]: 600_000 } };

/** A collection as a left join gives it: one row of nulls if it is empty. */
const orNone = (children) => (children?.length ? children : [undefined]);

const artistRows = (artists) =>
  artists.flatMap((artist) =>
    orNone(artist.albums).flatMap((album) =>
      orNone(album?.tracks).map((track) => [
        artist.name,
        album?.title,
        track?.name,
        track?.composer,
        track?.price,
      ]),
    ),
  );
const ARTIST_COLUMNS = 'ar.Name, al.Title, t.Name AS song, t.Composer, t.UnitPrice';
const ARTIST_ORDER = ['id', ['albums', 'id'], ['albums', 'tracks', 'id']];

const QUESTIONS = [
  {
    title: 'every artist, with albums and tracks',
    sql: `SELECT ${ARTIST_COLUMNS} FROM Artist ar
      LEFT JOIN Album al ON al.ArtistId = ar.ArtistId LEFT JOIN Track t ON t.AlbumId = al.AlbumId
      ORDER BY ar.ArtistId, al.AlbumId, t.TrackId`,
    ask: async ({ Artist }) =>
      artistRows(
        await Artist.findAll({ include: { association: 'albums', include: 'tracks' }, order: ARTIST_ORDER }),
      ),
  },
  {
    title: 'a page of the artists who have a long track',
    sql: `SELECT ${ARTIST_COLUMNS} FROM (
        SELECT DISTINCT ArtistId FROM Album JOIN Track USING (AlbumId) WHERE Milliseconds > 600000
        ORDER BY ArtistId LIMIT 5 OFFSET 3
      ) chosen
      JOIN Artist ar USING (ArtistId) JOIN Album al USING (ArtistId) JOIN Track t USING (AlbumId)
      WHERE t.Milliseconds > 600000 ORDER BY ar.ArtistId, al.AlbumId, t.TrackId`,
    async ask({ Artist }) {
      const include = {
        association: 'albums',
        required: true,
        include: { association: 'tracks', where: LONG },
      };
      return artistRows(await Artist.findAll({ include, order: ARTIST_ORDER, limit: 5, offset: 3 }));
    },
  },
  {
    title: 'the number of those artists',
    sql: 'SELECT COUNT(DISTINCT ArtistId) FROM Album JOIN Track USING (AlbumId) WHERE Milliseconds > 600000',
    async ask({ Artist }) {
      const include = {
        association: 'albums',
        required: true,
        include: { association: 'tracks', where: LONG },
      };
      return [[await Artist.count({ include })]];
    },
  },
  {
    title: 'the two longest tracks of each album',
    sql: `SELECT AlbumId, TrackId FROM (
        SELECT AlbumId, TrackId,
          ROW_NUMBER() OVER (PARTITION BY AlbumId ORDER BY Milliseconds DESC, TrackId) AS place FROM Track
      ) ranked WHERE place <= 2 ORDER BY AlbumId, place`,
    async ask({ Album }) {
      const include = { association: 'tracks', limit: 2, order: [['milliseconds', 'DESC'], 'id'] };
      const albums = await Album.findAll({ include, order: ['id'] });
      return albums.flatMap((album) => album.tracks.map((track) => [album.id, track.id]));
    },
  },
  {
    title: 'the employee tree, from its root',
    sql: `SELECT a.LastName, b.LastName AS middle, c.LastName AS lowest FROM Employee a
      LEFT JOIN Employee b ON b.ReportsTo = a.EmployeeId LEFT JOIN Employee c ON c.ReportsTo = b.EmployeeId
      WHERE a.ReportsTo IS NULL ORDER BY b.EmployeeId, c.EmployeeId`,
    async ask({ Employee }) {
      const head = await Employee.findOne({
        where: { managerId: null },
        include: { association: 'reports', include: 'reports' },
        order: [
          ['reports', 'id'],
          ['reports', 'reports', 'id'],
        ],
      });
      return head.reports.flatMap((middle) =>
        orNone(middle.reports).map((lowest) => [head.name, middle.name, lowest?.name]),
      );
    },
  },
  {
    title: "each employee's managers",
    sql: `SELECT a.LastName, b.LastName AS above, c.LastName AS highest FROM Employee a
      LEFT JOIN Employee b ON b.EmployeeId = a.ReportsTo LEFT JOIN Employee c ON c.EmployeeId = b.ReportsTo
      ORDER BY a.EmployeeId`,
    async ask({ Employee }) {
      const staff = await Employee.findAll({
        include: { association: 'manager', include: 'manager' },
        order: ['id'],
      });
      return staff.map(({ name, manager }) => [name, manager?.name, manager?.manager?.name]);
    },
  },
  {
    title: 'every playlist, with its tracks and their artists',
    sql: `SELECT p.Name, pt.PlaylistId, pt.TrackId, t.Name AS song, ar.Name AS performer FROM Playlist p
      LEFT JOIN PlaylistTrack pt ON pt.PlaylistId = p.PlaylistId LEFT JOIN Track t ON t.TrackId = pt.TrackId
      LEFT JOIN Album al ON al.AlbumId = t.AlbumId LEFT JOIN Artist ar ON ar.ArtistId = al.ArtistId
      ORDER BY p.PlaylistId, t.TrackId`,
    async ask({ Playlist }) {
      const include = { association: 'tracks', include: { association: 'album', include: 'artist' } };
      const playlists = await Playlist.findAll({ include, order: ['id', ['tracks', 'id']] });
      return playlists.flatMap(({ name, tracks }) =>
        orNone(tracks).map((track) => {
          const { playlistId, trackId } = track?.PlaylistTrack ?? {};
          return [name, playlistId, trackId, track?.name, track?.album.artist.name];
        }),
      );
    },
  },
  {
    title: 'the size of each playlist',
    sql: `SELECT p.PlaylistId, (SELECT COUNT(*) FROM PlaylistTrack pt WHERE pt.PlaylistId = p.PlaylistId) AS size
      FROM Playlist p ORDER BY p.PlaylistId`,
    async ask({ Playlist }) {
      const playlists = await Playlist.findAll({
        attributes: ['id', [fn('count', col('tracks.id')), 'size']],
        include: { association: 'tracks', attributes: [], through: { attributes: [] } },
        group: ['Playlist.id'],
        order: ['id'],
      });
      return playlists.map((playlist) => [playlist.id, playlist.get('size')]);
    },
  },
  {
    title: 'the playlists of one track, by its accessor',
    sql: 'SELECT PlaylistId, Name FROM PlaylistTrack JOIN Playlist USING (PlaylistId) WHERE TrackId = 3403 ORDER BY PlaylistId',
    async ask({ Track }) {
      const track = await Track.findByPk(3403);
      return (await track.getPlaylists({ order: ['id'] })).map(({ id, name }) => [id, name]);
    },
  },
  {
    title: 'a page of rows whose key is composite, across two playlists',
    sql: `SELECT PlaylistId, TrackId, Name FROM PlaylistTrack JOIN Track USING (TrackId)
      ORDER BY PlaylistId, TrackId LIMIT 20 OFFSET 3280`,
    async ask({ Entry }) {
      const entries = await Entry.findAll({
        include: 'track',
        order: ['playlistId'],
        limit: 20,
        offset: 3280,
      });
      return entries.map(({ playlistId, trackId, track }) => [playlistId, trackId, track.name]);
    },
  },
];

/** Drivers differ in whether a count or a price is a number. */
const asText = (row) => row.map((value) => value?.toString() ?? null);

export async function checkQueries(sequelize, spell) {
  const models = defineModels(sequelize, spell);
  let rows = 0;
  for (const { title, sql, ask } of QUESTIONS) {
    const wanted = await sequelize.query(sql.replace(/\b([A-Z][a-z]+)+\b/g, spell), { type: 'SELECT' });
    assert.ok(wanted.length > 0, `No rows for ${title}`);
    const given = await ask(models);
    assert.equal(
      given.length,
      wanted.length,
      `${given.length} rows instead of ${wanted.length} for ${title}`,
    );
    wanted.forEach((row, at) =>
      assert.deepEqual({ title, at, row: asText(given[at]) }, { title, at, row: asText(Object.values(row)) }),
    );
    rows += wanted.length;
  }
  return { queries: QUESTIONS.length, rows };
}
