/** A value's parts in a row. Two values have equal shapes only if they are the same in every field. */
export type Shape = readonly unknown[];

/** A query with more parts, or more characters of text, is too large to be worth keeping. */
const MOST_PARTS = 1500;
const MOST_TEXT = 8000;

/** The field of a node that follows from its other fields, and is worked out only for a new plan. */
const DERIVED = 'facts';

const LIST = Symbol('list');
const RECORD = Symbol('record');
const END = Symbol('end');

/** Gives the number of characters that it added. */
function flatten(value: unknown, parts: unknown[]): number {
  let characters = 0;
  if (Array.isArray(value)) {
    parts.push(LIST);
    for (const item of value) characters += flatten(item, parts);
    parts.push(END);
  } else if (typeof value === 'object' && value !== null && value.constructor === Object) {
    parts.push(RECORD);
    for (const name in value) {
      const member = (value as Record<string, unknown>)[name];
      if (member === undefined || member === false || name === DERIVED) continue;
      parts.push(name);
      characters += flatten(member, parts);
    }
    parts.push(END);
  } else {
    parts.push(value);
    if (typeof value === 'string') characters = value.length;
  }
  return characters;
}

/**
 * It walks whatever it is given, so a new field cannot be forgotten. Instances of classes, which are immutable,
 * count by identity. A value that is too large has no shape.
 */
export function shapeOf(value: object): Shape | undefined {
  const parts: unknown[] = [];
  return flatten(value, parts) <= MOST_TEXT && parts.length <= MOST_PARTS ? parts : undefined;
}

/** The shapes that start alike, up to where they differ. */
interface Branch {
  /** One of them. */
  shape: Shape;
  /** The first position at which they differ, or the length of the only one. */
  end: number;
  /** By the part at `end`. Absent where there is one shape. */
  forks: Map<unknown, Branch> | undefined;
  value: unknown;
}

function firstDifference({ shape: own, end }: Branch, shape: Shape, from: number): number {
  let at = from;
  while (at < end && own[at] === shape[at]) at++;
  return at;
}

/**
 * A map from shapes, as a radix tree. Joining the parts into a string for a `Map` takes several times as long.
 * No shape is the start of another, since each closes what it opens.
 */
export class ShapeMap {
  size = 0;
  private root: Branch | undefined;

  get(shape: Shape): unknown {
    return this.leafOf(shape)?.value;
  }

  /** Gets a value, and forgets it. */
  take(shape: Shape): unknown {
    const leaf = this.leafOf(shape);
    if (leaf?.value === undefined) return undefined;
    const { value } = leaf;
    leaf.value = undefined;
    this.size--;
    return value;
  }

  add(shape: Shape, value: unknown): void {
    const leaf: Branch = { shape, end: shape.length, forks: undefined, value };
    this.size++;
    let branch = this.root;
    if (!branch) return void (this.root = leaf);
    for (let at = 0; ; at++) {
      at = firstDifference(branch, shape, at);
      if (at < branch.end) {
        const forks = new Map([[branch.shape[at], { ...branch }]]);
        Object.assign(branch, { end: at, forks, value: undefined });
      }
      if (!branch.forks) return void (branch.value = value);
      const next: Branch | undefined = branch.forks.get(shape[at]);
      if (!next) return void branch.forks.set(shape[at], leaf);
      branch = next;
    }
  }

  private leafOf(shape: Shape): Branch | undefined {
    let branch = this.root;
    for (let at = 0; branch; branch = branch.forks.get(shape[at++])) {
      at = firstDifference(branch, shape, at);
      if (at < branch.end) return undefined;
      if (!branch.forks) break;
    }
    return branch;
  }
}
