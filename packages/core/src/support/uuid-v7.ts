import { randomInt, randomUUID } from './node';

const COUNTER_BITS = 24;

let lastTime = 0;
let counter = 0;

/**
 * A UUID of version 7, as in RFC 9562: the time in milliseconds, a counter, and 48 random bits. Each sorts after the
 * one before it, even within a millisecond or when the clock is set back.
 */
export function uuidV7(): string {
  const now = Date.now();
  if (now > lastTime || ++counter === 2 ** COUNTER_BITS) {
    lastTime = Math.max(now, lastTime + 1);
    // It starts at random in the lower half, which leaves it room.
    counter = randomInt(2 ** (COUNTER_BITS - 1));
  }
  const time = lastTime.toString(16).padStart(12, '0');
  const count = counter.toString(16).padStart(6, '0');
  // The variant's digit comes between the counter's halves, so it must not vary.
  return `${time.slice(0, 8)}-${time.slice(8)}-7${count.slice(0, 3)}-8${count.slice(3)}-${randomUUID().slice(-12)}`;
}
