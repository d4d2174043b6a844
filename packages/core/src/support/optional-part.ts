import { refusal } from '../errors/refusal';

/** Code that the main entry point supplies and the lean one leaves out, so that a bundler can drop it. */
export class OptionalPart<Part> {
  supplied: Part | undefined = undefined;

  /** `feature` is what the caller wanted it for. */
  for(feature: string): Part {
    if (this.supplied) return this.supplied;
    throw refusal(
      'ROWAN_NOT_IN_BUNDLE',
      new Error(
        `${feature} is not a part of '@rowan-orm/core/lean'. Import from '@rowan-orm/core' instead, or do this in a program that does.`,
      ),
    );
  }
}

/** The `createSchemaSupport` of a dialect that leaves its schema support out, to keep a bundle small. */
export function withoutSchemaSupport(): never {
  throw refusal(
    'ROWAN_NOT_IN_BUNDLE',
    new Error("A lean dialect cannot read or change a schema. Use its package's export dialect instead."),
  );
}
