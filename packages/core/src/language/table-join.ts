/** An entry of the find option `join`, as `innerJoin` and `leftJoin` give it. */
export class TableJoin<Attributes = unknown> {
  /** For the type checker only: what `attrs()` gives for it. */
  declare readonly '~attrs': Attributes;

  constructor(
    readonly type: 'inner' | 'left',
    /** A model, or the one that describes a derived or a common table. */
    readonly model: object,
    readonly on: unknown,
    readonly paranoid: boolean | undefined,
    /** A hint that the tables before it are to be read first. */
    readonly ordered = false,
  ) {}
}

/** Applications have options of their own, so one named `join` is Rowan's only if it holds a join. */
export function isJoinOption(option: unknown): boolean {
  return (
    option instanceof TableJoin || (Array.isArray(option) && option.some((each) => each instanceof TableJoin))
  );
}
