// What `@rowan-orm/sqlite/d1` exports. It loads none of SQLite's libraries.
export type { D1Binding, D1Result, D1Statement } from './binding';
export { dialect } from './dialect';
export { leanDialect } from './lean';
