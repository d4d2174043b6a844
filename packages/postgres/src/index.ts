export { dialect, dialect as default } from './dialect';
export { leanDialect } from './lean';

export { capabilities } from './capabilities';
export { PostgresCompiler } from './compiler';
export { createTypeParsers } from './types/parsers';
export type { CatalogQuery, ParserSource, ResultField, TypeParsers } from './types/parsers';
export { type PresentSettings, sessionSettings } from './driver/session-settings';
export { describeError } from './driver/errors';
export { shapeRaw } from './driver/raw';
