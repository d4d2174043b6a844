import { randomInt } from './node';

/** Milliseconds from the start of the Gregorian calendar to 1970. */
const GREGORIAN_OFFSET = 12_219_292_800_000n;
const TICKS_PER_MILLISECOND = 10_000n;
/** Marks a node that is drawn at random, and is no network card's address. */
const MULTICAST = 0x01;

let lastTick = 0n;

const hex = (number: number | bigint, digits: number): string => number.toString(16).padStart(digits, '0');

/**
 * A UUID of version 1, as in RFC 9562: the time in ticks of 100 ns, and a random clock sequence and node. No two of a
 * process have the same time, even within a millisecond or when the clock is set back.
 */
export function uuidV1(): string {
  const now = (BigInt(Date.now()) + GREGORIAN_OFFSET) * TICKS_PER_MILLISECOND;
  lastTick = now > lastTick ? now : lastTick + 1n;
  const time = hex(lastTick, 15);
  const sequence = hex(0x8000 | randomInt(2 ** 14), 4);
  const node = hex(randomInt(2 ** 8) | MULTICAST, 2) + hex(randomInt(2 ** 40), 10);
  return `${time.slice(7)}-${time.slice(3, 7)}-1${time.slice(0, 3)}-${sequence}-${node}`;
}
