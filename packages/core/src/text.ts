// `@rowan-orm/core/text`: SQL as finished text, for tools that cannot take parameters.
export { toTableName } from './definition';
export { conditionSql, expressionSql, selectSql } from './raw/sql-text';
