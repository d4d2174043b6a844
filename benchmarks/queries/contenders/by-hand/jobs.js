// The jobs in hand-written SQL: prepared statements, and the fewest rows that will do.

const COLUMNS = {
  artists: ['id', 'name'],
  albums: ['id', 'title', 'artistId'],
  genres: ['id', 'name'],
  tracks: [
    'id',
    'name',
    'mediaTypeId',
    'composer',
    'milliseconds',
    'bytes',
    'unitPrice',
    'albumId',
    'genreId',
  ],
  sales: ['id', 'invoiceId', 'unitPrice', 'quantity', 'trackId'],
  listings: ['id', 'playlistId', 'trackId'],
};
const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/**
 * Of the driver, `prepare(text, 'array'?)` gives a function from values, and perhaps a transaction's connection,
 * to rows. `transaction(work)` calls `work` with that connection. `takesArrays` says that a list can be one value.
 */
function jobsByHand({ prepare, transaction, takesArrays, close }, features) {
  /** A statement for each length of a list. */
  const byLength = (write) => {
    const statements = [];
    return (length) => (statements[length] ??= prepare(write(length)));
  };
  const repeated = (text, times) => Array(times).fill(text).join(', ');
  const among = (table, column) => {
    const select = `SELECT ${list(table)} FROM ${table} WHERE ${column}`;
    const statement = byLength((length) =>
      takesArrays ? `${select} = ANY ($1)` : `${select} IN (${repeated('?', length)})`,
    );
    return (keys) => (takesArrays ? statement(0)([keys]) : statement(keys.length)(keys));
  };
  const names = (table) => [...COLUMNS[table], ...(features ? ['createdAt', 'updatedAt'] : [])];
  const list = (...tables) =>
    tables.flatMap((table) => names(table).map((name) => `${table}.${snake(name)} AS "${name}"`)).join(', ');
  /** The object literals that one would write by hand for the tables of a join. */
  const readers = (...tables) => {
    let position = 0;
    return tables.map(
      (table) =>
        new Function('row', `return { ${names(table).map((name) => `${name}: row[${position++}]`)} };`),
    );
  };
  const scope = features ? 'media_type_id > 0' : 'TRUE';
  const stamps = features
    ? { columns: ', created_at, updated_at', values: ', now(), now()', set: ', updated_at = now()' }
    : { columns: '', values: '', set: '' };

  const byKey = prepare(`SELECT ${list('tracks')} FROM tracks WHERE id = $1 AND ${scope}`);
  const page = prepare(
    `SELECT ${list('tracks')} FROM tracks WHERE genre_id = $1 AND ${scope} ORDER BY milliseconds DESC LIMIT 20 OFFSET 20`,
  );
  const all = prepare(`SELECT ${list('tracks')} FROM tracks WHERE ${scope} ORDER BY id`);
  const toOne = prepare(
    `SELECT ${list('tracks', 'albums', 'artists', 'genres')} FROM tracks LEFT JOIN albums ON albums.id = album_id
     LEFT JOIN artists ON artists.id = artist_id LEFT JOIN genres ON genres.id = genre_id WHERE ${scope} ORDER BY tracks.id LIMIT 100`,
    'array',
  );
  const toOneParts = readers('tracks', 'albums', 'artists', 'genres');
  const nested = prepare(
    `SELECT ${list('artists', 'albums', 'tracks')} FROM (SELECT * FROM artists ORDER BY id LIMIT 20) AS artists
     LEFT JOIN albums ON artist_id = artists.id LEFT JOIN tracks ON album_id = albums.id AND ${scope} ORDER BY artists.id`,
    'array',
  );
  const nestedParts = readers('artists', 'albums', 'tracks');
  const [albumAt, trackAt] = [names('artists').length, names('artists').length + names('albums').length];
  const fifty = prepare(`SELECT ${list('tracks')} FROM tracks WHERE ${scope} ORDER BY id LIMIT 50`);
  const fiftyAfter = prepare(
    `SELECT ${list('tracks')} FROM tracks WHERE id > $1 AND ${scope} ORDER BY id LIMIT 50`,
  );
  const [sales, listings] = ['sales', 'listings'].map((table) => among(table, 'track_id'));
  const albumsByKey = among('albums', 'id');
  const insert = prepare(
    `INSERT INTO reviews (track_id, stars, body${stamps.columns}) VALUES ($1, $2, $3${stamps.values}) RETURNING id`,
  );
  const bulkInsert = byLength((length) => {
    const rows = takesArrays
      ? `SELECT *${stamps.values} FROM unnest($1::int[], $2::int[], $3::text[])`
      : `VALUES ${repeated('(?, ?, ?)', length)}`;
    return `INSERT INTO reviews (track_id, stars, body${stamps.columns}) ${rows} RETURNING id`;
  });
  const genre = prepare(`SELECT ${list('genres')} FROM genres WHERE id = $1`);
  const rename = prepare(`UPDATE genres SET name = $1${stamps.set} WHERE id = $2`);
  const sleep = byLength(() => 'SELECT pg_sleep($1)::text');
  const add = async (review, connection) => ({
    ...review,
    ...(await insert([review.trackId, review.stars, review.body], connection))[0],
  });

  return {
    byKey: async (id) => (await byKey([id]))[0],
    page: (genreId) => page([genreId]),
    all: () => all([]),
    async toOne() {
      const [readTrack, readAlbum, readArtist, readGenre] = toOneParts;
      return (await toOne([])).map((row) => {
        const track = readTrack(row);
        track.album = readAlbum(row);
        track.album.artist = readArtist(row);
        track.genre = readGenre(row);
        return track;
      });
    },
    async nested() {
      const [readArtist, readAlbum, readTrack] = nestedParts;
      const [artists, albums] = [new Map(), new Map()];
      for (const row of await nested([])) {
        if (!artists.has(row[0])) artists.set(row[0], Object.assign(readArtist(row), { albums: [] }));
        if (row[albumAt] === null) continue;
        if (!albums.has(row[albumAt])) {
          albums.set(row[albumAt], Object.assign(readAlbum(row), { tracks: [] }));
          artists.get(row[0]).albums.push(albums.get(row[albumAt]));
        }
        if (row[trackAt] !== null) albums.get(row[albumAt]).tracks.push(readTrack(row));
      }
      return [...artists.values()];
    },
    async siblings() {
      const tracks = new Map(
        (await fifty([])).map((track) => [track.id, Object.assign(track, { sales: [], listings: [] })]),
      );
      const ids = [...tracks.keys()];
      const [sold, listed] = await Promise.all([sales(ids), listings(ids)]);
      for (const sale of sold) tracks.get(sale.trackId).sales.push(sale);
      for (const listing of listed) tracks.get(listing.trackId).listings.push(listing);
      return [...tracks.values()];
    },
    insert: add,
    async bulkInsert(reviews) {
      const names = ['trackId', 'stars', 'body'];
      const values = takesArrays
        ? names.map((name) => reviews.map((review) => review[name]))
        : reviews.flatMap(({ trackId, stars, body }) => [trackId, stars, body]);
      return (await bulkInsert(reviews.length)(values)).map(({ id }) => id);
    },
    async edit({ id, name }) {
      const [found] = await genre([id]);
      await rename([(found.name = name), id]);
      return found;
    },
    transaction:
      transaction &&
      ((review) =>
        transaction(async (connection) => {
          const [track] = await byKey([review.trackId], connection);
          return await add({ ...review, body: track.name }, connection);
        })),
    async resolvers(after) {
      const keys = (await fiftyAfter([after])).map((track) => track.albumId);
      const albums = new Map((await albumsByKey([...new Set(keys)])).map((album) => [album.id, album]));
      return keys.map((key) => albums.get(key));
    },
    sleep: (seconds) => sleep(0)([seconds]),
    close,
  };
}

/** Makes a contender of a function that opens a driver. */
module.exports = (openDriver) => async (settings) =>
  jobsByHand(await openDriver(settings), settings.features);
