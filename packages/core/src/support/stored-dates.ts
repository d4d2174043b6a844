// A Date cannot hold all that a column can: microseconds, a zero date, another spelling of the same moment. One that
// was read from such a value remembers it, so that as a key it still names its row. Anywhere else it is a plain Date.

/** Gives back its argument, on which a subclass then puts its private fields. */
class Given {
  constructor(object: object) {
    return object;
  }
}

const ANY_COLUMN = Symbol('any column');

/** Private fields show in no comparison or copy, and cost far less than a WeakMap of every date that is read. */
class StoredDate extends Given {
  readonly #stored: unknown;
  readonly #time: number;
  /** The type of the column in which the date is a key. */
  #keyIn: unknown;

  constructor(date: Date, stored: unknown, keyIn?: unknown) {
    super(date);
    this.#stored = stored;
    this.#time = date.getTime();
    this.#keyIn = keyIn;
  }

  /** A date that the application has since moved stands for itself. */
  static storedOf(value: unknown): unknown {
    if (typeof value !== 'object' || value === null || !(#stored in value)) return undefined;
    return Object.is((value as unknown as Date).getTime(), value.#time) ? value.#stored : undefined;
  }

  static markKey(value: unknown, type: object): void {
    if (typeof value === 'object' && value !== null && #stored in value) value.#keyIn = type;
  }

  static isKey(value: object, type: object): boolean {
    return #stored in value && (value.#keyIn === ANY_COLUMN || value.#keyIn === type);
  }
}

/**
 * For a dialect that has just made a Date from a value which its encoder would not write again. `stored` is that
 * value, ready to be bound.
 */
export function withStoredValue(date: Date, stored: unknown): Date {
  return new StoredDate(date, stored) as unknown as Date;
}

/** What a date was read from, if the date alone does not tell. */
export function storedValueOf(value: unknown): unknown {
  return StoredDate.storedOf(value);
}

/** Makes a date that was read from a key column stand for its stored value wherever it meets that column's type. */
export function markKey(value: unknown, type: object): unknown {
  StoredDate.markKey(value, type);
  return value;
}

/** A value that is about to name a row, in whichever column. */
export function asKey(value: unknown): unknown {
  const stored = StoredDate.storedOf(value);
  return stored === undefined
    ? value
    : new StoredDate(new Date((value as Date).getTime()), stored, ANY_COLUMN);
}

/** What to bind in place of a date that is a key for a column of this type. */
export function storedKeyOf(value: unknown, type: object): unknown {
  const stored = StoredDate.storedOf(value);
  return stored !== undefined && StoredDate.isKey(value as object, type) ? stored : undefined;
}
