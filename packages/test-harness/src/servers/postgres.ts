import { chownSync, existsSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Address, LocalOptions, LocalServer, ServerKind } from './database';
import { startLocalServer } from './local-server';
import { findProgram, runProgram, unprivilegedUser } from './programs';

const DEBIAN_FOLDER = '/usr/lib/postgresql';

/** A killed server keeps its commits without fsync. Only a crash of the machine would lose them. */
const SETTINGS = [
  'fsync=off',
  'full_page_writes=off',
  'unix_socket_directories=',
  'lc_messages=C',
  'jit=off',
];

function findPostgres(): string | undefined {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER) : [];
  const folders = versions
    .sort((a, b) => Number(b) - Number(a))
    .map((each) => join(DEBIAN_FOLDER, each, 'bin'));
  return process.env.ROWAN_POSTGRES_BINARY || findProgram('postgres', folders);
}

export async function startPostgres({
  binary = findPostgres(),
  args = [],
}: LocalOptions): Promise<LocalServer | undefined> {
  if (!binary) return undefined;
  return startLocalServer('postgres', async (folder, { host, port, username, password, database }) => {
    const user = unprivilegedUser();
    const options = { cwd: folder, ...user };
    const data = join(folder, 'data');
    const passwordFile = join(folder, 'password');
    writeFileSync(passwordFile, password);
    if (user) for (const path of [folder, passwordFile]) chownSync(path, user.uid, user.gid);

    const login = ['--username', username, '--pwfile', passwordFile, '--auth', 'md5'];
    const locale = ['--encoding', 'UTF8', '--locale', process.platform === 'linux' ? 'C.UTF-8' : 'C'];
    const initdb = join(dirname(realpathSync(binary)), 'initdb');
    await runProgram({ command: initdb, args: ['-D', data, '--no-sync', ...login, ...locale], options });
    const singleUser = { command: binary, args: ['--single', '-F', '-D', data, 'postgres'], options };
    await runProgram(singleUser, `CREATE DATABASE ${database}\n`);

    return {
      command: binary,
      args: [
        '-D',
        data,
        '-h',
        host,
        '-p',
        String(port),
        ...SETTINGS.flatMap((each) => ['-c', each]),
        ...args,
      ],
      options,
      killSignal: 'SIGQUIT',
      readyWhen: /ready to accept connections/,
    };
  });
}

/** A kind of server that copies a local primary and then follows it by streaming replication. */
export function standbyOf(primary: Address): ServerKind {
  return {
    protocol: 'postgres',
    async startLocally({ binary = findPostgres() }) {
      if (!binary) return undefined;
      const standby = await startLocalServer('standby', async (folder, { host, port }) => {
        const user = unprivilegedUser();
        const options = { cwd: folder, env: { ...process.env, PGPASSWORD: primary.password }, ...user };
        if (user) chownSync(folder, user.uid, user.gid);
        const data = join(folder, 'data');
        const source = ['-h', primary.host, '-p', String(primary.port), '-U', primary.username];
        const copy = ['-D', data, '--write-recovery-conf', '--checkpoint=fast', '--no-sync', ...source];
        await runProgram({
          command: join(dirname(realpathSync(binary)), 'pg_basebackup'),
          args: copy,
          options,
        });
        return {
          command: binary,
          args: ['-D', data, '-h', host, '-p', String(port), ...SETTINGS.flatMap((each) => ['-c', each])],
          options,
          killSignal: 'SIGQUIT',
          readyWhen: /ready to accept (read.only )?connections/,
        };
      });
      return { ...standby, address: { ...primary, port: standby.address.port } };
    },
  };
}
