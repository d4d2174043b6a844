import type { InferRow, Shape } from '@rowan-orm/core';

type Same<Left, Right> =
  (<Probe>() => Probe extends Left ? 1 : 2) extends <Probe>() => Probe extends Right ? 1 : 2 ? true : false;

/** `typeOf(value).is<Expected>()` compiles only if the two types are identical, so `any` passes for nothing else. */
export declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...mismatch: Same<Actual, Expected> extends true ? [] : [actual: Actual]): void;
};

export declare function valueOf<Type>(): Type;
export declare function rowOf<Source extends { '~shape': Shape }>(model: Source): InferRow<Source>;
export declare function nameIn<Values>(values: Values): keyof Values;
