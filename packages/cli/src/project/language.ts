import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { modulesIn } from './loader';
import { readJson } from './text-file';

export const LANGUAGES = ['ts', 'esm', 'cjs'] as const;

/** How the files that the command writes are written. */
export interface Language {
  readonly syntax: (typeof LANGUAGES)[number];
  readonly extension: string;
}

interface Manifest {
  readonly folder: string;
  readonly type?: string;
  readonly packages: readonly string[];
}

/** The nearest package.json. */
export function manifestOf(folder: string): Manifest | undefined {
  const path = join(folder, 'package.json');
  if (!existsSync(path)) return dirname(folder) === folder ? undefined : manifestOf(dirname(folder));
  const { type, dependencies, devDependencies } = readJson(path) as Record<string, object> & {
    type?: string;
  };
  return { folder, type, packages: Object.keys({ ...dependencies, ...devDependencies }) };
}

/** That of the folder's last file, or else the project's. Outside any project it is `otherwise`. */
function usualSyntax(
  folder: string,
  manifest: Manifest | undefined,
  otherwise: Language['syntax'],
): Language['syntax'] {
  const last = existsSync(folder) ? modulesIn(folder).at(-1) : undefined;
  const script = manifest?.type === 'module' ? 'esm' : 'cjs';
  if (last)
    return last.endsWith('ts')
      ? 'ts'
      : last.endsWith('.mjs')
        ? 'esm'
        : last.endsWith('.cjs')
          ? 'cjs'
          : script;
  if (!manifest) return otherwise;
  const isTyped =
    manifest.packages.includes('typescript') || existsSync(join(manifest.folder, 'tsconfig.json'));
  return isTyped ? 'ts' : script;
}

export function languageFor(
  folder: string,
  chosen: Language['syntax'] | undefined,
  otherwise: Language['syntax'] = 'cjs',
): Language {
  const manifest = manifestOf(folder);
  const syntax = chosen ?? usualSyntax(folder, manifest, otherwise);
  const isModule = manifest?.type === 'module';
  const extensions = { ts: '.ts', esm: isModule ? '.js' : '.mjs', cjs: isModule ? '.cjs' : '.js' };
  return { syntax, extension: extensions[syntax] };
}
