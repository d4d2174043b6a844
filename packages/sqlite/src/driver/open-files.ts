import { statSync } from 'node:fs';
import type { Database } from './library';

/** For each open file, the driver of each connection to it. */
const openFiles = new Map<string, string[]>();

/**
 * Warns when two drivers have one file open. Each has its own copy of SQLite, and POSIX gives locks to a whole process.
 * So neither waits for the other, and when one closes the file, the other loses its locks.
 */
export function watchedForOtherDrivers(database: Database, path: string, driver: string): Database {
  const stats = process.platform === 'win32' ? undefined : statSync(path, { throwIfNoEntry: false });
  if (!stats) return database;
  const file = `${stats.dev} ${stats.ino}`;
  const drivers = openFiles.get(file) ?? [];
  if (drivers.length > 0 && !drivers.includes(driver))
    process.emitWarning(
      `${path} is open through both ${drivers[0]} and ${driver}. In one process they do not see each other's locks, which can corrupt the file. Use one driver for it.`,
    );
  drivers.push(driver);
  openFiles.set(file, drivers);
  return {
    ...database,
    close() {
      drivers.splice(drivers.indexOf(driver), 1);
      if (drivers.length === 0) openFiles.delete(file);
      return database.close();
    },
  };
}
