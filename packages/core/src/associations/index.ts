export { BelongsTo } from './belongs-to';
export { BelongsToMany } from './belongs-to-many';
export { HasMany } from './has-many';
export { HasOne } from './has-one';
