import { createRequire, join, resolve } from '../support/node';
import { refusal } from '../errors/refusal';
import type { Dialect } from './dialect';
import { canonicalName, OWN_DIALECTS, packagesFor } from '../support/dialect-names';
import { isBundled } from '../support/runtime';

/** The parts that every dialect has, and what each is for. */
const PARTS = {
  name: 'what getDialect() answers',
  title: "the database's name in messages",
  capabilities: 'what the database can do',
  syntax: 'how it quotes and comments',
  createTypes: 'its data types',
  createCompiler: 'its SQL',
  createDriver: 'its connections',
  createSchemaSupport: 'reading and changing its schema',
} satisfies Partial<Record<keyof Dialect, string>>;

/** Core's own folder comes first. A strict package manager shows a dialect only to the application. */
function requirers(): NodeJS.Require[] {
  // A worker has no files to look in.
  if (typeof require !== 'function' || typeof require.resolve !== 'function') return [];
  const application = [process.argv[1] && resolve(process.argv[1]), join(process.cwd(), 'index.js')];
  return [require, ...application.filter(Boolean).map((file) => createRequire(file))];
}

/** A module that core or the application can see. One that is found but fails to load throws. */
export function findModule(name: string): unknown {
  for (const load of requirers()) {
    let file: string;
    try {
      file = load.resolve(name);
    } catch {
      continue;
    }
    return require(file); // eslint-disable-line @typescript-eslint/no-require-imports -- chosen at run time
  }
  return undefined;
}

function dialectIn(module: object, name?: string): object {
  const { dialect, default: fallback, ...named } = module as Record<string, unknown>;
  const candidates = [name && named[name], dialect, fallback];
  return candidates.find((each): each is object => typeof each === 'object' && each !== null) ?? module;
}

function checked(dialect: Partial<Dialect>, label: string): Dialect {
  const lacks = (part: keyof typeof PARTS): boolean =>
    part.startsWith('create') ? typeof dialect[part] !== 'function' : !dialect[part];
  const missing = (Object.keys(PARTS) as (keyof typeof PARTS)[]).filter(lacks);
  if (missing.length === 0) return dialect as Dialect;
  const list = missing.map((part) => `${part} (${PARTS[part]})`).join(', ');
  throw refusal(
    'ROWAN_INVALID_CONFIG',
    new TypeError(`${label} lacks ${list}. See the Dialect interface of @rowan-orm/core/dialect.`),
  );
}

const loaded = new Map<string, Dialect>();

function loadByName(name: string): Dialect {
  const [own, thirdParty] = packagesFor(name);
  for (const packageName of /^[\w-][\w.-]*$/.test(name) ? [own, thirdParty] : []) {
    const module = findModule(packageName);
    if (module) return checked(dialectIn(module, name), `The dialect in ${packageName}`);
  }
  if (isBundled()) {
    const source = OWN_DIALECTS.includes(name) ? own : thirdParty;
    throw refusal(
      'ROWAN_DIALECT_NOT_FOUND',
      new Error(
        `The dialect ${name} is not in this bundle, since a bundler cannot follow a name. Import it from '${source}', and give that value as the option dialect.`,
      ),
    );
  }
  if (OWN_DIALECTS.includes(name))
    throw refusal(
      'ROWAN_DIALECT_NOT_FOUND',
      new Error(`The dialect ${name} is not installed. Run: npm install ${own}`),
    );
  throw refusal(
    'ROWAN_DIALECT_NOT_FOUND',
    new Error(
      `The dialect ${name} is not supported. Supported dialects: ${OWN_DIALECTS.join(', ')}. For another, install its package (npm install ${thirdParty}) or pass the dialect itself as the option dialect.`,
    ),
  );
}

/** Takes a name, a dialect, or the module of a dialect's package. */
export function loadDialect(given: string | Dialect): Dialect {
  if (typeof given !== 'string') {
    const dialect: Partial<Dialect> = typeof given.name === 'string' ? given : dialectIn(given);
    return checked(dialect, `The dialect ${dialect.name ?? 'given'}`);
  }
  const name = canonicalName(given);
  if (!loaded.has(name)) loaded.set(name, loadByName(name));
  return loaded.get(name)!;
}
