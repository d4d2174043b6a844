/** A value that JavaScript can only hold as text, with the SQL type that it must be bound as. */
export class TypedText {
  constructor(
    /**
     * - `ascii` is bound as VARCHAR: compared with NVARCHAR, a CHAR column could not use its index.
     * - `decimal` is plain digits, at most 38 of them.
     * - `moment` is ISO 8601 with an offset.
     */
    readonly kind: 'ascii' | 'decimal' | 'moment',
    readonly text: string,
  ) {}

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}
