import { SequelizeMethod } from './builders';

/**
 * What the checker knows of an expression beyond its value. `exact` is a BIGINT or a DECIMAL, and `string` an
 * attribute that a class declares as one, which may be that or text.
 */
export type ExprKind = 'number' | 'exact' | 'text' | 'string' | 'date' | 'dateOnly' | 'boolean' | 'other';

/** An expression whose type Rowan knows, so that its value is decoded and the values beside it are encoded. */
export abstract class Expr<Value = unknown, Kind extends ExprKind = ExprKind> extends SequelizeMethod<Value> {
  /** For the type checker only. */
  declare readonly '~kind': Kind;

  /** An entry of `attributes` that selects it under a name. */
  as<Self, const Alias extends string>(this: Self, alias: Alias): readonly [Self, Alias] {
    return [this, alias];
  }
}
