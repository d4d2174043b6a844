declare module 'pg-types/lib/textParsers' {
  /** Calls back with each parser that `pg` has before an application registers any. */
  export function init(register: (oid: number, parser: (text: string) => unknown) => void): void;
}
