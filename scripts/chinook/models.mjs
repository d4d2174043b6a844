// The part of Chinook that the queries use, modelled by hand.
import { require } from '../workspace.mjs';

const { DataTypes } = require('@rowan-orm/core');

/** `spell` gives a table's or a column's name as this database has it. */
export function defineModels(sequelize, spell) {
  const column = (name, type, more) => ({ type, field: spell(name), ...more });
  const text = (name) => column(name, DataTypes.STRING);
  const integer = (name) => column(name, DataTypes.INTEGER);
  const key = (name) => column(name, DataTypes.INTEGER, { primaryKey: true });
  const define = (name, attributes) =>
    sequelize.define(name, attributes, { tableName: spell(name), timestamps: false });

  const Artist = define('Artist', { id: key('ArtistId'), name: text('Name') });
  const Album = define('Album', { id: key('AlbumId'), title: text('Title'), artistId: integer('ArtistId') });
  const Track = define('Track', {
    id: key('TrackId'),
    name: text('Name'),
    composer: text('Composer'),
    milliseconds: integer('Milliseconds'),
    price: column('UnitPrice', DataTypes.DECIMAL(10, 2)),
    albumId: integer('AlbumId'),
  });
  const Employee = define('Employee', {
    id: key('EmployeeId'),
    name: text('LastName'),
    managerId: integer('ReportsTo'),
  });
  const Playlist = define('Playlist', { id: key('PlaylistId'), name: text('Name') });
  const Entry = define('PlaylistTrack', { playlistId: key('PlaylistId'), trackId: key('TrackId') });

  Artist.hasMany(Album, { as: 'albums', foreignKey: 'artistId' });
  Album.belongsTo(Artist, { as: 'artist', foreignKey: 'artistId' });
  Album.hasMany(Track, { as: 'tracks', foreignKey: 'albumId' });
  Track.belongsTo(Album, { as: 'album', foreignKey: 'albumId' });
  Employee.hasMany(Employee, { as: 'reports', foreignKey: 'managerId' });
  Employee.belongsTo(Employee, { as: 'manager', foreignKey: 'managerId' });
  Playlist.belongsToMany(Track, {
    as: 'tracks',
    through: Entry,
    foreignKey: 'playlistId',
    otherKey: 'trackId',
  });
  Track.belongsToMany(Playlist, {
    as: 'playlists',
    through: Entry,
    foreignKey: 'trackId',
    otherKey: 'playlistId',
  });
  Entry.belongsTo(Track, { as: 'track', foreignKey: 'trackId' });

  return { Artist, Album, Track, Employee, Playlist, Entry };
}
