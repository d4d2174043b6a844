/** Other names for a dialect. This file is the only place in core that names a database. */
const ALIASES: Readonly<Record<string, string>> = {
  postgresql: 'postgres',
  sqlite3: 'sqlite',
  sqlserver: 'mssql',
};

/** Dialects whose package is named after another. */
const HOUSED_IN: Readonly<Record<string, string>> = { mariadb: 'mysql' };

export const OWN_DIALECTS: readonly string[] = ['mariadb', 'mssql', 'mysql', 'postgres', 'sqlite'];

export function canonicalName(name: string): string {
  return Object.hasOwn(ALIASES, name) ? ALIASES[name] : name;
}

/** The packages that may hold a dialect, in the order in which they are tried. */
export function packagesFor(name: string): [own: string, thirdParty: string] {
  return [`@rowan-orm/${Object.hasOwn(HOUSED_IN, name) ? HOUSED_IN[name] : name}`, `rowan-dialect-${name}`];
}
