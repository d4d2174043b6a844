import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { bullets, count, UsageError } from '../errors';
import { tableFilter } from '../generate/comparison';
import { languageFor } from '../project/language';
import type { Library } from '../project/runtime';
import { shown, writeText } from '../project/text-file';
import { pulledFiles } from '../pull/files';
import { readObjectsToPull } from '../pull/objects';
import type { Context } from './context';

interface PullFlags {
  out?: string;
  schema?: string[];
  ignore?: string[];
  camelCase?: boolean;
  force?: boolean;
}

function instanceMembers({ Model }: Library): string[] {
  const inherited = [Model.prototype, Object.prototype].flatMap((each) => Object.getOwnPropertyNames(each));
  return [...inherited, 'dataValues', 'isNewRecord', '_options', '_changes', '_snapshots', 'then'];
}

export async function pull({ project, terminal, flags }: Context<PullFlags>): Promise<void> {
  const { schema, Sequelize, packageName } = project.runtime;
  const engine = await schema.SchemaEngine.open(await project.connectToExisting());
  if (flags.schema && !engine.capabilities.schemas)
    throw new UsageError('This database has no schemas, so leave --schema out.');
  const all = await terminal.during(
    () => 'reading the schema',
    () => engine.readDatabase({ schemas: flags.schema }),
  );
  const tables = all.filter(await tableFilter(project, flags.ignore));
  const objects = await terminal.during(
    () => 'reading the schema',
    () => readObjectsToPull(engine, flags, project.runtime),
  );
  const { views, others, leftOut } = objects;
  if (tables.length + views.size === 0)
    throw new UsageError('The database has no tables, so nothing was written. Check its name.');

  const folder = flags.out ? resolve(flags.out) : project.folder('models');
  const language = languageFor(folder, flags.language, 'ts');
  const options = { language, packageName, camelCase: flags.camelCase, reserved: instanceMembers(Sequelize) };
  const files = pulledFiles(tables, objects, engine, options).map((file) => ({
    ...file,
    path: join(folder, file.name),
  }));
  const edited = files.filter(({ path, text }) => existsSync(path) && readFileSync(path, 'utf8') !== text);
  if (edited.length > 0 && !flags.force)
    throw new UsageError(
      `These files exist, with other contents:\n${bullets(edited.map(({ path }) => shown(path)))}\nNothing was written. Choose another folder with --out, or replace them with --force.`,
    );

  for (const { path, text } of files) writeText(path, text);
  const unsaid = files.flatMap((file) => file.unsaid.map((text) => `${file.name}: ${text}`));
  if (unsaid.length > 0)
    terminal.note(`A model cannot say these, so they are comments in its file:\n${bullets(unsaid)}`);
  if (leftOut.length > 0) terminal.note(`These are left out:\n${bullets(leftOut)}`);
  const beside = others.length > 0 ? `, ${count(others.length, 'other object')}` : '';
  terminal.result(
    { files: files.map(({ path }) => path), unsaid, leftOut },
    `Wrote ${count(tables.length + views.size, 'model')}${beside} and their index to ${shown(folder)}`,
  );
}
