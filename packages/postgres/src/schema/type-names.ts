const ALIASES: Readonly<Record<string, string | undefined>> = {
  INT: 'INTEGER',
  INT2: 'SMALLINT',
  INT4: 'INTEGER',
  INT8: 'BIGINT',
  FLOAT4: 'REAL',
  FLOAT8: 'DOUBLE PRECISION',
  DECIMAL: 'NUMERIC',
  DEC: 'NUMERIC',
  BOOL: 'BOOLEAN',
  VARCHAR: 'CHARACTER VARYING',
  'CHAR VARYING': 'CHARACTER VARYING',
  CHAR: 'CHARACTER',
  VARBIT: 'BIT VARYING',
  TIME: 'TIME WITHOUT TIME ZONE',
  TIMETZ: 'TIME WITH TIME ZONE',
  TIMESTAMP: 'TIMESTAMP WITHOUT TIME ZONE',
  TIMESTAMPTZ: 'TIMESTAMP WITH TIME ZONE',
};

/** The bits of a `REAL`'s mantissa. */
const REAL_PRECISION = 24;

/** A type's parts. The size is what stands in parentheses, wherever they are. */
export function typeParts(type: string): { name: string; size: string | undefined; isArray: boolean } {
  const [, element, brackets] = /^(.*?)((?:\s*\[\d*\])+|\s+ARRAY)?$/is.exec(type)!;
  const sized = element.endsWith('"') ? null : /^([^(]*)\(([^)]*)\)\s*(.*)$/s.exec(element);
  const name = sized ? `${sized[1]} ${sized[3]}`.trim() : element;
  return { name, size: sized?.[2], isArray: !!brackets };
}

/** One spelling for a type whose words are already in upper case. */
export function canonicalTypeName(type: string): string {
  const parts = typeParts(type.replace(/"([a-z_][a-z\d_]*)"/g, (_, name: string) => name.toUpperCase()));
  let name = parts.name.replace(/^(PUBLIC|PG_CATALOG)\./, '');
  let { size } = parts;
  name = ALIASES[name] ?? name;
  if (name === 'FLOAT')
    [name, size] = [Number(size) <= REAL_PRECISION ? 'REAL' : 'DOUBLE PRECISION', undefined];
  if (name === 'CHARACTER' || name === 'BIT') size ??= '1';
  if (name === 'NUMERIC' && size && !size.includes(',')) size += ',0';
  if (name === 'GEOGRAPHY' && size && !size.includes(',')) size += ',4326';
  if (name === 'GEOMETRY') size = size?.replace(/,0$/, '').replace(/^GEOMETRY$/, '');
  return name + (size ? `(${size})` : '') + (parts.isArray ? '[]' : '');
}
