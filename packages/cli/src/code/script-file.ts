import { join } from 'node:path';
import { UsageError } from '../errors';
import { scriptsIn } from '../migrate/scripts';
import type { Language } from '../project/language';
import { type Call, comment, exportsUsedBy, source } from './source';

/** A call, or a comment. */
export type Statement = Call | string;

function body(statements: readonly Statement[], indent: string): string {
  return statements
    .map((each) => indent + (typeof each === 'string' ? comment(each) : `${source(each, indent, 'await ')};`))
    .map((line) => `${line}\n`)
    .join('');
}

/** The text of a migration or a seeder. */
export function scriptText(
  directions: Readonly<Record<'up' | 'down', readonly Statement[]>>,
  { syntax }: Language,
  packageName: string,
  transaction?: boolean,
): string {
  const functions = Object.entries(directions).map(([name, statements]) => {
    if (syntax === 'ts')
      return `export async function ${name}(queryInterface: QueryInterface): Promise<void> {\n${body(statements, '  ')}}\n`;
    const used = exportsUsedBy(statements);
    const isBlank = statements.every((each) => typeof each === 'string');
    const second = isBlank ? ', Sequelize' : used.length > 0 ? `, { ${used.join(', ')} }` : '';
    const head = `${name}(queryInterface${second}) {\n`;
    return syntax === 'esm'
      ? `export async function ${head}${body(statements, '  ')}}\n`
      : `  async ${head}${body(statements, '    ')}  },\n`;
  });
  if (transaction !== undefined)
    functions.unshift(
      syntax === 'cjs' ? `  transaction: ${transaction},\n` : `export const transaction = ${transaction};\n`,
    );
  if (syntax === 'cjs') return `module.exports = {\n${functions.join('\n')}};\n`;
  const imported = [...exportsUsedBy(Object.values(directions)), 'type QueryInterface'].join(', ');
  return [...(syntax === 'ts' ? [`import { ${imported} } from '${packageName}';\n`] : []), ...functions].join(
    '\n',
  );
}

/** A path that starts with the time in UTC, and sorts after the folder's other files that do. */
export function newScriptPath(folder: string, title: string, { extension }: Language): string {
  const slug = title.replace(/[^\p{L}\p{M}\p{N}_]+/gu, '-').replace(/^-|-$/g, '');
  if (!slug || Buffer.byteLength(slug) > 200)
    throw new UsageError('A name needs a letter or a digit, and at most 200 bytes. Give one like add-isbn.');
  const taken = scriptsIn(folder).map(({ name }) => Number(/^\d{14}(?!\d)/.exec(name)?.[0] ?? 0));
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return join(folder, `${Math.max(now, ...taken.map((stamp) => stamp + 1))}-${slug}${extension}`);
}
