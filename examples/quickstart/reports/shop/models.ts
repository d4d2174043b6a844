import { attrs, DataTypes } from '@rowan-orm/core';
import type { Sequelize } from '@rowan-orm/core';
import { drawing, range } from '../draw';

/** Keeps `false` from widening to `boolean`. */
type Mandatory = { type: unknown; allowNull: false };

/** A shop that sells music by the track. A cancelled invoice is deleted softly. */
export function defineShop(sequelize: Sequelize) {
  const name = { type: DataTypes.STRING(60), allowNull: false } satisfies Mandatory;
  const whole = { type: DataTypes.INTEGER, allowNull: false } satisfies Mandatory;
  const money = { type: DataTypes.DECIMAL(8, 2), allowNull: false } satisfies Mandatory;
  const plain = { timestamps: false, underscored: true } satisfies { timestamps: false; underscored: true };

  const Artist = sequelize.define('artist', { name }, plain);
  const Album = sequelize.define('album', { title: name, artistId: whole }, plain);
  const Genre = sequelize.define('genre', { name }, plain);
  const Track = sequelize.define(
    'track',
    { name, albumId: whole, genreId: DataTypes.INTEGER, seconds: whole, bytes: DataTypes.BIGINT },
    plain,
  );
  const Playlist = sequelize.define('playlist', { name }, plain);
  const Entry = sequelize.define('entry', { playlistId: whole, trackId: whole }, plain);
  const Employee = sequelize.define('employee', { name, job: name, bossId: DataTypes.INTEGER }, plain);
  const Customer = sequelize.define(
    'customer',
    { name, country: DataTypes.STRING(40), agentId: DataTypes.INTEGER },
    plain,
  );
  const Invoice = sequelize.define(
    'invoice',
    { customerId: whole, issuedOn: { type: DataTypes.DATEONLY, allowNull: false }, total: money },
    { underscored: true, paranoid: true },
  );
  const Item = sequelize.define(
    'item',
    { invoiceId: whole, trackId: whole, price: money, quantity: whole },
    plain,
  );

  return {
    ...{ Artist, Album, Genre, Track, Playlist, Entry, Employee, Customer, Invoice, Item },
    albums: Artist.hasMany(Album, { as: 'albums', foreignKey: 'artistId' }),
    artist: Album.belongsTo(Artist, { as: 'artist', foreignKey: 'artistId' }),
    tracks: Album.hasMany(Track, { as: 'tracks', foreignKey: 'albumId' }),
    album: Track.belongsTo(Album, { as: 'album', foreignKey: 'albumId' }),
    genre: Track.belongsTo(Genre, { as: 'genre', foreignKey: 'genreId' }),
    sales: Track.hasMany(Item, { as: 'sales', foreignKey: 'trackId' }),
    songs: Playlist.belongsToMany(Track, { as: 'songs', through: Entry, foreignKey: 'playlistId' }),
    boss: Employee.belongsTo(Employee, { as: 'boss', foreignKey: 'bossId' }),
    clients: Employee.hasMany(Customer, { as: 'clients', foreignKey: 'agentId' }),
    agent: Customer.belongsTo(Employee, { as: 'agent', foreignKey: 'agentId' }),
    invoices: Customer.hasMany(Invoice, { as: 'invoices', foreignKey: 'customerId' }),
    buyer: Invoice.belongsTo(Customer, { as: 'buyer', foreignKey: 'customerId' }),
    items: Invoice.hasMany(Item, { as: 'items', foreignKey: 'invoiceId' }),
    bill: Item.belongsTo(Invoice, { as: 'bill', foreignKey: 'invoiceId' }),
    song: Item.belongsTo(Track, { as: 'song', foreignKey: 'trackId' }),
    ...{ track: attrs(Track), employee: attrs(Employee), invoice: attrs(Invoice), item: attrs(Item) },
  };
}

export type Shop = ReturnType<typeof defineShop>;

const named = (...names: string[]) => names.map((name) => ({ name }));

async function fillCatalogue({ Artist, Album, Genre, Track, Playlist, Entry }: Shop) {
  const draw = drawing(5);
  await Artist.bulkCreate(named('Amber Quay', 'Brass Moth', 'Cold Orchard', 'Dune Choir', 'Elm Radio'));
  await Genre.bulkCreate(named('Blues', 'Folk', 'Jazz', 'Techno'));
  await Album.bulkCreate(
    [1, 1, 2, 3, 3, 3, 4].map((artistId, at) => ({ title: `Album ${at + 1}`, artistId })),
  );
  await Track.bulkCreate(
    range(10, 49).map((number) => ({
      name: `Track ${number}`,
      albumId: draw(range(1, 6)),
      genreId: draw([null, 1, 1, 2, 2, 3, 4]),
      seconds: draw([95, 180, 180, 241, 312, 604]),
      bytes: draw([null, '3100200', '9007199254740993']),
    })),
  );
  await Playlist.bulkCreate(named('Morning', 'Night', 'Unused', 'Work'));
  await Entry.bulkCreate(
    [1, 2, 4].flatMap((playlistId) =>
      range(1, 40)
        .filter(() => draw([true, false, false]))
        .map((trackId) => ({ playlistId, trackId })),
    ),
  );
}

/** Some customers have no country, no agent or no invoice, and every ninth invoice is cancelled. */
export async function fillShop(shop: Shop) {
  const draw = drawing(23);
  await fillCatalogue(shop);
  await shop.Employee.bulkCreate([
    { name: 'Greta', job: 'owner' },
    { name: 'Hassan', job: 'manager', bossId: 1 },
    { name: 'Ines', job: 'agent', bossId: 2 },
    { name: 'Jonas', job: 'agent', bossId: 2 },
    { name: 'Keiko', job: 'agent', bossId: 2 },
    { name: 'Luis', job: 'technician', bossId: 1 },
  ]);
  await shop.Customer.bulkCreate(
    range(10, 25).map((number) => ({
      name: `Customer ${number}`,
      country: draw([null, 'Chile', 'Chile', 'Ghana', 'Norway', 'Norway']),
      agentId: draw([null, 3, 3, 4, 4]),
    })),
  );

  const baskets = range(1, 60).map((invoiceId) =>
    range(1, draw([1, 2, 4])).map(() => ({
      invoiceId,
      trackId: draw(range(1, 36)),
      cents: draw([89, 110, 199]),
      quantity: draw([1, 1, 3]),
    })),
  );
  await shop.Invoice.bulkCreate(
    baskets.map((basket) => ({
      customerId: draw(range(1, 14)),
      issuedOn: `${draw([2022, 2023, 2024])}-${draw(['01-01', '03-31', '07-14', '12-31'])}`,
      total: basket.reduce((sum, { cents, quantity }) => sum + cents * quantity, 0) / 100,
    })),
  );
  await shop.Item.bulkCreate(baskets.flat().map(({ cents, ...item }) => ({ ...item, price: cents / 100 })));
  await shop.Invoice.destroy({ where: shop.invoice.id.remainder(9).eq(0) });
}
