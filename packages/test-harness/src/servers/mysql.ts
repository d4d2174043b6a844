import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Address, LocalOptions, LocalServer } from './database';
import { startLocalServer } from './local-server';
import { findProgram, runProgram, unprivilegedUser } from './programs';

const SERVER_FOLDERS = ['/usr/sbin', '/usr/local/mysql/bin'];

/** With a flush setting of 2, a killed server keeps its commits. Only a crash of the machine would lose them. */
const SETTINGS = [
  '--character-set-server=utf8mb4',
  '--innodb-flush-log-at-trx-commit=2',
  '--innodb-doublewrite=0',
  '--innodb-use-native-aio=0',
  '--max-allowed-packet=64M',
  '--loose-sync-frm=0',
  '--loose-debug-no-sync',
  '--loose-mysqlx=0',
  '--skip-name-resolve',
];

export async function startMariadb({
  binary = process.env.ROWAN_MARIADB_BINARY || findProgram('mariadbd', SERVER_FOLDERS),
  args = [],
}: LocalOptions): Promise<LocalServer | undefined> {
  const installer = binary && findProgram('mariadb-install-db', [dirname(binary)]);
  if (!binary || !installer) return undefined;
  // One file is faster. MySQL 8 would write the choice into the definition of each table that is altered.
  return start('mariadb', binary, ['--innodb-file-per-table=0', ...args], (common) =>
    runProgram({ command: installer, args: [...common, '--skip-test-db'] }),
  );
}

export async function startMysql({
  binary = process.env.ROWAN_MYSQL_BINARY || findMysql(),
  args = [],
}: LocalOptions): Promise<LocalServer | undefined> {
  if (!binary) return undefined;
  // An unpacked server has no fixed home, and must be told where its messages and character sets are.
  const messages = ['share', 'share/mysql', '../share', '../share/mysql']
    .map((folder) => join(dirname(binary), folder))
    .find((folder) => existsSync(join(folder, 'english')));
  const location = messages
    ? [
        `--lc-messages-dir=${messages}`,
        `--character-sets-dir=${join(messages, 'charsets')}`,
        '--secure-file-priv=NULL',
      ]
    : [];
  return start('mysql', binary, [...location, ...args], (common) =>
    runProgram({ command: binary, args: [...common, ...location, '--initialize-insecure'] }),
  );
}

/** MariaDB installs a `mysqld` too. */
function findMysql(): string | undefined {
  const binary = findProgram('mysqld', SERVER_FOLDERS);
  return binary && !execFileSync(binary, ['--version']).includes('MariaDB') ? binary : undefined;
}

function start(
  label: string,
  binary: string,
  args: readonly string[],
  install: (common: string[]) => Promise<unknown>,
): Promise<LocalServer> {
  return startLocalServer(label, async (folder, address) => {
    const [data, scratch, initFile] = ['data', 'tmp', 'init.sql'].map((name) => join(folder, name));
    // Galera copies a node's files through rsync, which will not write as root. An unpacked MySQL may be root's alone.
    const owner = label === 'mariadb' ? unprivilegedUser() : undefined;
    const user = process.getuid?.() === 0 ? [`--user=${owner ? 'nobody' : 'root'}`] : [];
    const common = ['--no-defaults', `--datadir=${data}`, `--tmpdir=${scratch}`, ...user, ...SETTINGS];
    mkdirSync(scratch);
    if (owner) for (const path of [folder, scratch]) chownSync(path, owner.uid, owner.gid);
    await install(common);
    writeFileSync(initFile, accountSql(address));
    const listen = [
      `--bind-address=${address.host}`,
      `--port=${address.port}`,
      `--socket=${join(folder, 'socket')}`,
    ];
    return {
      command: binary,
      args: [...common, ...listen, `--init-file=${initFile}`, ...args],
      readyWhen: /: ready for connections/,
    };
  });
}

function accountSql({ username, password, database }: Address): string {
  return [
    // MySQL 8 runs this file with its built-in character set, not the configured one.
    `CREATE DATABASE IF NOT EXISTS ${database} CHARACTER SET utf8mb4;`,
    `CREATE USER IF NOT EXISTS '${username}'@'%' IDENTIFIED BY '${password}';`,
    `GRANT ALL ON *.* TO '${username}'@'%' WITH GRANT OPTION;`,
    '',
  ].join('\n');
}
