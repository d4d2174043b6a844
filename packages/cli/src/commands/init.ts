import { existsSync, mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { source } from '../code/source';
import { type Language, languageFor } from '../project/language';
import type { Project } from '../project/project';
import { shown, writeText } from '../project/text-file';
import type { Context } from './context';

const EMBEDDED = 'sqlite';

/** Short enough that a query which queues behind two such waits is through within a second. */
const ddlLock = { timeout: 400 };

/** The schemes of the dialects that have a server, in the order in which one is chosen. */
const SERVERS = ['postgres', 'mysql', 'mssql'];

function isInstalled(project: Project, dialect: string): boolean {
  try {
    return Boolean(project.instance({ dialect }));
  } catch {
    return false;
  }
}

/** The config starts on SQLite if that is installed, and otherwise on a local server of a dialect that is. */
function environmentsFor(dialect: string | undefined): object {
  const urlOf = (name: string): { url?: string } => {
    if (!dialect) return {};
    return {
      url: dialect === EMBEDDED ? `${EMBEDDED}:${name}.sqlite` : `${dialect}://localhost/app_${name}`,
    };
  };
  return {
    development: { use_env_variable: 'DATABASE_URL', ...urlOf('development'), ddlLock },
    test: { use_env_variable: 'TEST_DATABASE_URL', ...urlOf('test'), ddlLock },
    production: { use_env_variable: 'DATABASE_URL', ddlLock },
  };
}

function adviceFor(dialect: string | undefined): string[] {
  if (dialect === EMBEDDED) return [];
  if (dialect) return [`Set DATABASE_URL to your database, as ${dialect}://user:password@host/database.`];
  return [
    'No dialect is installed. Install one, such as @rowan-orm/sqlite or @rowan-orm/postgres, and set DATABASE_URL.',
  ];
}

function configText(path: string, { syntax }: Language, environments: object): string {
  if (path.endsWith('.json')) return `${JSON.stringify(environments, null, 2)}\n`;
  return [
    '// Each environment takes its URL from a variable, which may be set in .env, and otherwise from `url`.',
    "// It can also hold any of Sequelize's options.",
    '// With ddlLock, a migration waits that many milliseconds for a lock, lets other queries by, and tries again.',
    `${source(environments, '', syntax === 'cjs' ? 'module.exports = ' : 'export default ')};\n`,
  ].join('\n');
}

/** Makes what is missing of a project, and leaves what is there. */
export async function init({ project, terminal, flags }: Context): Promise<void> {
  const language = languageFor(resolve('config'), flags.language);
  const config = project.configPath ?? resolve(`config/config${language.extension}`);
  const paths = [
    config,
    ...(['models', 'migrations', 'seeders'] as const).map((kind) => project.folder(kind)),
  ];
  const dialect = [EMBEDDED, ...SERVERS].find((name) => isInstalled(project, name));
  const created = paths.filter((path) => !existsSync(path));
  for (const path of created) {
    if (path === config) writeText(path, configText(path, language, environmentsFor(dialect)));
    else mkdirSync(path, { recursive: true });
  }
  const lines = paths.map((path) => `${created.includes(path) ? 'Created' : 'Kept   '} ${shown(path)}`);
  terminal.result(
    { created },
    [...lines, ...(created.includes(config) ? adviceFor(dialect) : [])].join('\n'),
  );
}
