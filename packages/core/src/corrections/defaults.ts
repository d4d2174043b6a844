import { CORRECTIONS, type Correction } from './table';

/** Whether each correction is on unasked. The ES build works this out beforehand, and so needs none of the table's sentences. */
export const ON_BY_DEFAULT: Readonly<Record<string, boolean>> = Object.fromEntries(
  Object.entries<Correction>(CORRECTIONS).map(([name, { optIn }]) => [name, !optIn]),
);
