import { existsSync, mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { source } from '../code/source';
import { type Language, languageFor } from '../project/language';
import { shown, writeText } from '../project/text-file';
import type { Context } from './context';

const ENVIRONMENTS = {
  development: { use_env_variable: 'DATABASE_URL', url: 'sqlite:development.sqlite' },
  test: { use_env_variable: 'TEST_DATABASE_URL', url: 'sqlite:test.sqlite' },
  production: { use_env_variable: 'DATABASE_URL' },
};

function configText(path: string, { syntax }: Language): string {
  if (path.endsWith('.json')) return `${JSON.stringify(ENVIRONMENTS, null, 2)}\n`;
  return [
    '// Each environment takes its URL from a variable, which may be set in .env, and otherwise from `url`.',
    "// It can also hold any of Sequelize's options.",
    `${source(ENVIRONMENTS, '', syntax === 'cjs' ? 'module.exports = ' : 'export default ')};\n`,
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
  const created = paths.filter((path) => !existsSync(path));
  for (const path of created) {
    if (path === config) writeText(path, configText(path, language));
    else mkdirSync(path, { recursive: true });
  }
  const lines = paths.map((path) => `${created.includes(path) ? 'Created' : 'Kept   '} ${shown(path)}`);
  terminal.result({ created }, lines.join('\n'));
}
