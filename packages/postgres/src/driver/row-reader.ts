// `pg` makes a message, an event and a string of every value, which is most of a client's work for a long result. This
// stands between the socket and `pg`'s parser, and takes the rows that follow the first of one of Rowan's own results.

import type { EventEmitter } from 'node:events';
import type { TextParser } from '../types/array-text';
import { isStockIntegerParser } from '../types/parsers';

const HEADER = 5;
const DATA_ROW = 0x44;
const MINUS = 0x2d;
const ZERO = 0x30;
/** A number of more digits may not be exact. */
const MOST_DIGITS = 15;

/** Where the rest of a result's rows go. */
export interface RowSink {
  readonly rows: unknown[][];
  /** The first error that a parser threw. */
  unreadable: Error | undefined;
}

/** The members of `pg`'s protocol object that this needs. It does not promise them. */
interface Protocol extends EventEmitter {
  attachListeners?: (stream: EventEmitter) => void;
}

type Receiver = (chunk: Buffer) => void;

function int32At(bytes: Buffer, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

/** Absent unless the bytes are a plain whole number. */
function integerAt(bytes: Buffer, start: number, end: number): number | undefined {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end || end - first > MOST_DIGITS) return undefined;
  let value = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return first === start ? value : -value;
}

/** Reads one column's values from one chunk. */
class Column {
  private readonly isInteger: boolean;
  /** The last text and its place. A join repeats a parent's values, and comparing is quicker than decoding. */
  private text = '';
  private start = 0;
  private length = 0;

  constructor(private readonly parse: TextParser) {
    this.isInteger = isStockIntegerParser(parse);
  }

  read(bytes: Buffer, start: number, length: number): unknown {
    const integer = this.isInteger ? integerAt(bytes, start, start + length) : undefined;
    if (integer !== undefined) return integer;
    if (!this.repeats(bytes, start, length)) {
      this.text = bytes.toString(undefined, start, start + length);
      this.start = start;
      this.length = length;
    }
    const { parse } = this;
    return parse(this.text);
  }

  private repeats(bytes: Buffer, start: number, length: number): boolean {
    if (length !== this.length) return false;
    // Values that differ, such as times and numbers, mostly do so at their end.
    for (let at = length - 1; at >= 0; at--) if (bytes[start + at] !== bytes[this.start + at]) return false;
    return true;
  }
}

/** Reads the whole rows that start at a position, and gives the position after them. */
function readRows(bytes: Buffer, from: number, parsers: readonly TextParser[], sink: RowSink): number {
  const columns = parsers.map((parse) => new Column(parse));
  let next = from;
  while (next + HEADER <= bytes.length && bytes[next] === DATA_ROW) {
    const end = next + 1 + int32At(bytes, next + 1);
    if (end > bytes.length) break;
    const row = new Array<unknown>(columns.length);
    // The number of values comes first.
    let at = next + HEADER + 2;
    try {
      for (let index = 0; index < columns.length; index++) {
        const length = int32At(bytes, at);
        at += 4;
        row[index] = length < 0 ? null : columns[index].read(bytes, at, length);
        if (length > 0) at += length;
      }
    } catch (error) {
      sink.unreadable ??= error as Error;
    }
    sink.rows.push(row);
    next = end;
  }
  return next;
}

const readers = new WeakMap<object, RowReader>();

/** Follows the messages of one connection. All that it does not take goes to `pg`, in order. */
export class RowReader {
  private sink: RowSink | undefined = undefined;
  private parsers: readonly TextParser[] | undefined = undefined;
  /** The start of a header, whose end is in the next chunk. */
  private held: Buffer | undefined = undefined;
  /** How many bytes are still to come of a message that `pg` has the start of. */
  private missing = 0;
  /** Whether the last message was a row, and no row of its result has been left to `pg` for want of a sink. */
  private mayTake = false;
  private amongRows = false;

  /** Call it before the client connects. If `pg` is not built as expected, it is left to read every row. */
  static attach(protocol: Protocol | undefined): void {
    const attachListeners = protocol?.attachListeners;
    if (!protocol || typeof attachListeners !== 'function') return;
    protocol.attachListeners = (stream) => {
      const others = stream.listeners?.('data');
      attachListeners.call(protocol, stream);
      const added = others && stream.listeners('data').filter((listener) => !others.includes(listener));
      if (added?.length !== 1) return;
      const pass = added[0] as Receiver;
      const reader = new RowReader(protocol);
      readers.set(protocol, reader);
      stream.on('data', (chunk: Buffer) => reader.receive(chunk, pass)).removeListener('data', pass);
    };
  }

  static of(protocol: object): RowReader | undefined {
    return readers.get(protocol);
  }

  private constructor(private readonly protocol: Protocol) {
    protocol.on('readyForQuery', () => (this.sink = undefined));
  }

  /** Called for each row that `pg` delivers: those right behind it belong to the same result. */
  follow(sink: RowSink, parsers: readonly TextParser[] | undefined): void {
    this.sink = sink;
    this.parsers = parsers;
  }

  private receive(chunk: Buffer, pass: Receiver): void {
    const bytes = this.held ? Buffer.concat([this.held, chunk]) : chunk;
    let passed = 0;
    let at = this.missing;
    while (at + HEADER <= bytes.length) {
      const end = at + 1 + int32At(bytes, at + 1);
      const isRow = bytes[at] === DATA_ROW;
      if (isRow && this.mayTake && end <= bytes.length) {
        if (passed < at) pass(bytes.subarray(passed, at));
        at = passed = this.take(bytes, at);
        continue;
      }
      if (isRow !== this.amongRows) this.mayTake = this.amongRows = isRow;
      // A server that is not PostgreSQL may send anything, and `pg` is to say so.
      at = end > at ? end : Infinity;
    }
    this.missing = Math.max(0, at - bytes.length);
    this.held = at < bytes.length ? Buffer.from(bytes.subarray(at)) : undefined;
    if (passed === 0 && !this.held) pass(bytes);
    else if (passed < Math.min(at, bytes.length)) pass(bytes.subarray(passed, at));
  }

  private take(bytes: Buffer, at: number): number {
    const { sink, parsers, protocol } = this;
    // A tool that listens to the protocol expects to hear of every row.
    const isWatched = protocol.listenerCount('dataRow') > 1 || protocol.listenerCount('message') > 0;
    if (sink && parsers && !isWatched) return readRows(bytes, at, parsers, sink);
    this.mayTake = false;
    return at;
  }
}
