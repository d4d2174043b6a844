import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LocalOptions, LocalServer } from './database';
import { startLocalServer } from './local-server';
import { startPostgres } from './postgres';
import { findProgram, unprivilegedUser } from './programs';

/** PostgreSQL behind PgBouncer in transaction mode. Sessions are dealt round, so that none is had twice running. */
export async function startPgbouncer(options: LocalOptions): Promise<LocalServer | undefined> {
  const command = findProgram('pgbouncer', ['/usr/sbin']);
  const postgres = command && (await startPostgres(options));
  if (!postgres) return undefined;
  const behind = postgres.address;

  try {
    const pooler = await startLocalServer('pgbouncer', async (folder, { host, port, username, password }) => {
      const [users, settings] = [join(folder, 'users.txt'), join(folder, 'pgbouncer.ini')];
      const lines = [
        '[databases]',
        `* = host=${behind.host} port=${behind.port} user=${behind.username} password=${behind.password}`,
        '[pgbouncer]',
        `listen_addr = ${host}`,
        `listen_port = ${port}`,
        'unix_socket_dir =',
        'auth_type = md5',
        `auth_file = ${users}`,
        'pool_mode = transaction',
        'server_round_robin = 1',
        'server_login_retry = 0',
      ];
      writeFileSync(users, `"${username}" "${password}"\n`);
      writeFileSync(settings, `${lines.join('\n')}\n`);
      chmodSync(folder, 0o755);
      return {
        command,
        args: [settings],
        options: { cwd: folder, ...unprivilegedUser() },
        readyWhen: /process up/,
      };
    });
    return { ...pooler, stop: () => pooler.stop().finally(postgres.stop) };
  } catch (error) {
    await postgres.stop();
    throw error;
  }
}
