// The jobs. Each contender has a function of each name, which gets that job's input.

const review = (turn) => ({
  trackId: 1 + (turn % 3503),
  stars: 1 + (turn % 5),
  body: `Review number ${turn}`,
});

const trackId = (turn) => 1 + ((turn * 37) % 3503);

/** A timed round is `alone` calls for one caller, and `together` calls for many. */
const JOBS = {
  byKey: { title: 'Row by key', alone: 400, together: 1000, input: trackId },
  page: { title: 'Page of 20', alone: 150, together: 400, input: (turn) => 1 + (turn % 25) },
  all: { title: 'All 3,503 tracks', alone: 3, together: 50, input: () => undefined },
  toOne: { title: '100 tracks, to-one', alone: 25, together: 100, input: () => undefined },
  nested: { title: '20 artists, nested', alone: 15, together: 50, input: () => undefined },
  siblings: { title: '50 tracks, siblings', alone: 25, together: 100, input: () => undefined },
  insert: { title: 'One insert', alone: 300, together: 700, input: review, addsRows: true },
  bulkInsert: {
    title: '1,000 inserts',
    alone: 3,
    together: 50,
    input: (turn) => Array.from({ length: 1000 }, (_row, at) => review(turn + at)),
    addsRows: true,
  },
  edit: {
    title: 'Load, edit, save',
    alone: 150,
    together: 400,
    input: (turn) => ({ id: 1 + (turn % 25), name: `Genre ${process.pid} ${turn}` }),
  },
  /** Reads a track, and inserts a review whose body is the track's name. */
  transaction: { title: 'Transaction', alone: 100, together: 250, input: review, addsRows: true },
  /** Reads the 50 tracks after a key, and asks for each one's album at once, as GraphQL resolvers do. */
  resolvers: { title: 'Resolvers', alone: 15, together: 50, input: (turn) => (turn * 50) % 3450 },
  /** Rows by key, while every hundredth call is a statement that the server holds for `SLOW_SECONDS`. */
  amongSlow: { title: 'Row by key, among slow', alone: 200, together: 1000, input: trackId },
};

const SLOW_SECONDS = 0.05;

/** A result with its keys and its collections in one order, and without what differs from call to call. */
function canonical(value, top = true) {
  if (Array.isArray(value)) {
    const items = value.map((item) => canonical(item, false));
    return top ? items : items.sort((left, right) => left.id - right.id);
  }
  if (typeof value !== 'object' || value === null) return value;
  const keys = Object.keys(value).filter((key) => !/^(created|updated)At$/.test(key));
  return Object.fromEntries(keys.sort().map((key) => [key, canonical(value[key], false)]));
}

/** What contenders must agree on. New rows get new ids, so for writes it is that each row got one. */
function comparable(job, plain) {
  if (job === 'edit') return { id: plain.id, renamed: plain.name.startsWith('Genre ') };
  if (job === 'insert' || job === 'transaction') return { ...canonical(plain), id: plain.id > 0 };
  return job === 'bulkInsert' ? new Set(plain.filter((id) => id > 0)).size : canonical(plain);
}

module.exports = { comparable, JOBS, SLOW_SECONDS };
