/** What may stand beside tables, in the order in which it is made where nothing else decides. */
export const OBJECT_KINDS = [
  'extension',
  'sequence',
  'domain',
  'virtualTable',
  'partitioning',
  'partition',
  'inheritance',
  'function',
  'procedure',
  'aggregate',
  'view',
  'materializedView',
  'trigger',
  'rule',
  'policy',
  'rowSecurity',
] as const;

export type ObjectKind = (typeof OBJECT_KINDS)[number];
