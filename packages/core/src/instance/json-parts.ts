import { definitionOf, type ModelClass, type Values } from '../definition';
import { isJsonType } from '../definition/attribute-info';
import { refusal } from '../errors/refusal';
import { SequelizeMethod } from '../language/builders';
import { checkDepth } from '../support/limits';
import { isPlainObject, put } from '../support/objects';

type Path = readonly string[];

/** A column's stored document with some parts replaced, which the database works out as it writes. */
export class JsonParts extends SequelizeMethod {
  constructor(
    readonly parts: readonly { readonly path: Path; readonly value: unknown }[],
    /** The table's name, where a bare column would be ambiguous. */
    readonly table?: string,
  ) {
    super();
  }
}

/** The documents that hold only the parts which were set, and the paths of those. */
const partialDocuments = new WeakMap<object, readonly Path[]>();

/** The documents of new rows that were given only by dotted keys, and the paths of those. */
const givenPaths = new WeakMap<object, readonly Path[]>();

export function isPartialDocument(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && partialDocuments.has(value);
}

/** The attribute and the path of a key such as `profile.address.city`. Any other key gives nothing. */
export function jsonPartNamed(model: ModelClass, key: string): { name: string; path: Path } | undefined {
  const { attributes } = definitionOf(model);
  const [name, ...path] = key.split('.');
  if (path.length === 0 || attributes.has(key) || !isJsonType(attributes.get(name)?.type)) return undefined;
  checkDepth('json', path.length);
  return { name, path };
}

/** A copy of a document with one part replaced. */
function withPart(document: unknown, [step, ...rest]: Path, value: unknown): unknown {
  if (step === undefined) return value;
  // A far position, or `length`, would make an array of billions of holes.
  if (Array.isArray(document) && !(/^\d+$/.test(step) && Number(step) <= document.length)) {
    throw refusal(
      'ROWAN_INVALID_JSON_PATH',
      new RangeError(
        `"${step}" is not a position in an array of ${document.length}, or just after its end. Set the whole array instead.`,
      ),
    );
  }
  const copy = (
    Array.isArray(document) ? [...document] : { ...(isPlainObject(document) && document) }
  ) as Values;
  put(copy, step, withPart(Object.hasOwn(copy, step) ? copy[step] : undefined, rest, value));
  return copy;
}

/** The same for a stored row, where a document that is `undefined` is not empty but unknown. */
export function withStoredPart(document: unknown, path: Path, value: unknown): unknown {
  const edited = withPart(document, path, value) as Values;
  const earlier = document === undefined ? [] : partialDocuments.get(document as object);
  if (earlier) partialDocuments.set(edited, withPath(earlier, path));
  return edited;
}

/** The same for a new row. Unless its document `wasGiven`, the rest of that is only a default. */
export function withNewPart(document: unknown, path: Path, value: unknown, wasGiven: boolean): unknown {
  const edited = withPart(document, path, value) as Values;
  const earlier = wasGiven ? givenPaths.get(document as object) : [];
  if (earlier) givenPaths.set(edited, withPath(earlier, path));
  return edited;
}

/** No path in the result is the start of another. */
function withPath(paths: readonly Path[], path: Path): readonly Path[] {
  if (paths.some((other) => startsWith(path, other))) return paths;
  return [...paths.filter((other) => !startsWith(other, path)), path];
}

function startsWith(path: Path, start: Path): boolean {
  return start.every((step, at) => path[at] === step);
}

/** What to write for a partial document. */
export function partsOf(document: Values): JsonParts {
  return new JsonParts(partsAt(document, partialDocuments.get(document) ?? []));
}

/** What a new row's document changes in a stored one, if it was given only by dotted keys. */
export function givenParts(document: unknown): JsonParts['parts'] | undefined {
  const paths = givenPaths.get(document as object);
  return paths && partsAt(document, paths);
}

function partsAt(document: unknown, paths: readonly Path[]): JsonParts['parts'] {
  const valueAt = (path: Path): unknown =>
    path.reduce<unknown>((part, step) => (part as Values | undefined)?.[step], document);
  return paths.map((path) => ({ path, value: valueAt(path) }));
}

/** The documents that dotted keys such as `profile.city` make: whole if the attribute is given too, else partial. */
export function documentsOf(model: ModelClass, values: Values): Values {
  const documents: Values = {};
  for (const [key, value] of Object.entries(values)) {
    const { name, path } = jsonPartNamed(model, key) ?? {};
    if (name === undefined || !path) continue;
    if (values[name] instanceof SequelizeMethod)
      throw refusal(
        'ROWAN_CONFLICTING_OPTIONS',
        new TypeError(`"${key}" cannot be set along with an expression for "${name}". Give one of the two.`),
      );
    documents[name] = withStoredPart(documents[name] ?? values[name], path, value);
  }
  return documents;
}
