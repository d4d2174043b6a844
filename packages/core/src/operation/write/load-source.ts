// What `bulkLoad` owes its source while no loop is reading it: before the transaction has begun, and after a failure.

export type Source = Iterable<unknown> | AsyncIterable<unknown>;

interface NodeStream {
  on(event: 'error', listener: () => void): unknown;
  destroy(): unknown;
}

function isNodeStream(source: object): source is NodeStream {
  return ['on', 'pipe', 'destroy'].every((name) => typeof Reflect.get(source, name) === 'function');
}

function ignore(): void {}

/** Runs a load, and closes its source if it fails. `load` calls `onRead` when it starts to read. */
export async function closingOnFailure<Result>(
  source: Source,
  load: (onRead: () => void) => Promise<Result>,
): Promise<Result> {
  // An error that nobody listens for ends the process. The stream keeps it, and throws it when it is read.
  if (isNodeStream(source)) source.on('error', ignore);
  let isRead = false;
  try {
    return await load(() => (isRead = true));
  } catch (error) {
    // A loop closes what it reads, but only once that has answered, which a stalled stream may never do.
    if (isNodeStream(source)) source.destroy();
    else if (!isRead) closeUnread(source).catch(ignore);
    throw error;
  }
}

async function closeUnread(source: Source): Promise<void> {
  const iterator =
    Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  await iterator.return?.();
}
