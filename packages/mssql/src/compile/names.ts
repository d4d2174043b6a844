export function quoteName(name: string): string {
  return `[${name.replaceAll(']', ']]')}]`;
}

/** A name for a table or column of our own making, which none of the application's is likely to have. */
export function ownName(name: string): string {
  return quoteName(`rowan$${name}`);
}

/** The column in which a `MERGE` says what it did with a row. The driver takes it off the result. */
export const ACTION_COLUMN = 'rowan$action';
