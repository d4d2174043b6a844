/** What differs between the servers' SQL, beyond what core asks about in `Capabilities`. */
export interface Server {
  readonly isMariadb: boolean;
  /** Whether it is at least this version of MySQL or that of MariaDB. `null` is for one that never got a feature. */
  since(mysql: string | null, mariadb: string | null): boolean;
}

/** What is assumed until the server has answered. */
const OLDEST = '5.7.0';
/** MariaDB counts from 10. MySQL went from 9 to the number of the year. */
const MARIADB_MAJORS = { first: 10, last: 25 };

function rank(version: string): number {
  const [, major = 0, minor = 0, patch = 0] = /(\d+)(?:\.(\d+))?(?:\.(\d+))?/.exec(version) ?? [];
  return Number(major) * 1e6 + Number(minor) * 1e3 + Number(patch);
}

/** Either dialect can be connected to either server, so only the version tells which it is. */
export function serverOf(version: string = OLDEST): Server {
  const own = rank(version);
  const major = Math.floor(own / 1e6);
  const isMariadb =
    /mariadb/i.test(version) || (major >= MARIADB_MAJORS.first && major <= MARIADB_MAJORS.last);
  return {
    isMariadb,
    since(mysql, mariadb) {
      const first = isMariadb ? mariadb : mysql;
      return first !== null && own >= rank(first);
    },
  };
}
