// The music shop, written once for Rowan and for Sequelize, as ordinary Sequelize code.

/** With `features`, every model has timestamps and hooks, and tracks have a default scope. */
function defineModels(sequelize, { DataTypes, Op }, features = false) {
  const { INTEGER, STRING, DECIMAL } = DataTypes;
  const define = (name, attributes, options) =>
    sequelize.define(name, attributes, { underscored: true, timestamps: features, ...options });
  const price = { type: DECIMAL(10, 2), allowNull: false };

  const Artist = define('artist', { name: STRING(120) });
  const Album = define('album', { title: STRING(160) });
  const Genre = define('genre', { name: STRING(120) });
  const Track = define(
    'track',
    {
      name: STRING(200),
      mediaTypeId: INTEGER,
      composer: STRING(220),
      milliseconds: INTEGER,
      bytes: INTEGER,
      unitPrice: price,
    },
    features ? { defaultScope: { where: { mediaTypeId: { [Op.gt]: 0 } } } } : {},
  );
  const Sale = define('sale', { invoiceId: INTEGER, unitPrice: price, quantity: INTEGER });
  const Listing = define('listing', { playlistId: INTEGER });
  const Review = define('review', { trackId: INTEGER, stars: INTEGER, body: STRING(200) });

  Artist.hasMany(Album);
  Album.belongsTo(Artist);
  Album.hasMany(Track);
  Track.belongsTo(Album);
  Track.belongsTo(Genre);
  Track.hasMany(Sale);
  Track.hasMany(Listing);

  const models = { Artist, Album, Genre, Track, Sale, Listing, Review };
  for (const model of features ? Object.values(models) : []) {
    for (const type of ['beforeFind', 'afterFind', 'beforeSave', 'afterSave', 'beforeBulkCreate'])
      model.addHook(type, () => {});
  }
  return models;
}

module.exports = { defineModels };
