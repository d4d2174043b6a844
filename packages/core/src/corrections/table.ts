/** A difference from Sequelize 6 on which a working program could lean. Both texts are whole sentences. */
export interface Correction {
  /** What Sequelize 6 does, and Rowan too while the correction is off. */
  readonly off: string;
  /** What Rowan does while the correction is on. */
  readonly on: string;
  /** Set if core was released without it. It is then off until it is asked for, so that no default changes. */
  readonly optIn?: true;
}

// `npm run corrections` writes docs/corrections.md from this table. A released name keeps its meaning.
export const CORRECTIONS = {
  // Finding rows

  stableOrder: {
    off: 'Rows that tie in an order may repeat or vanish from one page to the next.',
    on: 'The order of a page is made unique, so that the pages add up to the whole. This can cost a sort.',
  },

  // Conditions and input

  // Writing rows

  // Hooks and overridden methods

  // Transactions

  // Raw queries

  // Schemas and migrations
} as const satisfies Record<string, Correction>;

/** The name of one correction, as the option `corrections` takes it. */
export type CorrectionName = keyof typeof CORRECTIONS;
