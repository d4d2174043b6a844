import { dirname, resolve, fileURLToPath } from '../support/node';
import { refusal } from '../errors/refusal';

type Importer = (...args: never[]) => unknown;

/** What each file has given one Sequelize instance. */
export class ImportedModels {
  readonly byFile = new Map<string, unknown>();
}

/** The folder of the file that called `method`, against which a relative path is read. */
function callersFolder(method: Importer): string {
  const { prepareStackTrace } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_error, sites) => sites;
    Error.captureStackTrace(holder, method);
    const file = holder.stack?.[0]?.getFileName();
    if (!file) return process.cwd();
    return dirname(file.startsWith('file:') ? fileURLToPath(file) : file);
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}

/** @deprecated The body of `sequelize.import`: calls a model's file once for each instance. */
export function importModel(
  { byFile: models }: ImportedModels,
  method: Importer,
  path: string,
  given: unknown,
  args: [sequelize: object, types: object],
): unknown {
  const file = resolve(callersFolder(method), path);
  if (!models.has(file)) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- the application names the file
    const loaded: unknown = given ?? require(file);
    const define = typeof loaded === 'function' ? loaded : (loaded as { default?: unknown } | null)?.default;
    if (typeof define !== 'function')
      throw refusal(
        'ROWAN_INVALID_MODEL',
        new TypeError(`${file} must export a function: (sequelize, DataTypes) => model.`),
      );
    models.set(file, define(...args));
  }
  return models.get(file);
}
