// The nine jobs. Each contender has a function of each name, which gets that job's input.

const review = (turn) => ({
  trackId: 1 + (turn % 3503),
  stars: 1 + (turn % 5),
  body: `Review number ${turn}`,
});

/** `calls` is how many make one timed round. */
const JOBS = {
  byKey: { title: 'Row by key', calls: 400, input: (turn) => 1 + ((turn * 37) % 3503) },
  page: { title: 'Page of 20', calls: 150, input: (turn) => 1 + (turn % 25) },
  all: { title: 'All 3,503 tracks', calls: 6, input: () => undefined },
  toOne: { title: '100 tracks, to-one', calls: 40, input: () => undefined },
  nested: { title: '20 artists, nested', calls: 25, input: () => undefined },
  siblings: { title: '50 tracks, siblings', calls: 40, input: () => undefined },
  insert: { title: 'One insert', calls: 300, input: review },
  bulkInsert: {
    title: '1,000 inserts',
    calls: 5,
    input: (turn) => Array.from({ length: 1000 }, (_row, at) => review(turn + at)),
  },
  edit: {
    title: 'Load, edit, save',
    calls: 150,
    input: (turn) => ({ id: 1 + (turn % 25), name: `Genre ${process.pid} ${turn}` }),
  },
};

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
function comparable(job, result) {
  const plain = JSON.parse(JSON.stringify(result));
  if (job === 'edit') return { id: plain.id, renamed: plain.name.startsWith('Genre ') };
  if (job === 'insert') return { ...canonical(plain), id: plain.id > 0 };
  return job === 'bulkInsert' ? new Set(plain.filter((id) => id > 0)).size : canonical(plain);
}

module.exports = { comparable, JOBS };
