import { DataTypes } from '@rowan-orm/core';

const OPTIONS = ['length', 'binary', 'precision', 'scale', 'decimals', 'unsigned', 'zerofill'];

/** Gives types their options as `_length` and its like, where schema tools read them. A custom type may set its own. */
export function addTypeInternals(): void {
  for (const option of OPTIONS) {
    Object.defineProperty(DataTypes.ABSTRACT.prototype, `_${option}`, {
      configurable: true,
      get(this: { options?: Record<string, unknown> }) {
        return this.options?.[option];
      },
      set(this: object, value: unknown) {
        Object.defineProperty(this, `_${option}`, {
          value,
          writable: true,
          enumerable: true,
          configurable: true,
        });
      },
    });
  }
}
