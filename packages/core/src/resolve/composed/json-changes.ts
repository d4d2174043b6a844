// Folds a chain of `jsonSet`, `jsonMerge` and `jsonRemove` into as few passes over the document as its order allows.

import { isNumericType } from '../../data-types/families';
import { isJsonType } from '../../definition/attribute-info';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import { Computed, type JsonOperation } from '../../language/expr';
import { checkNesting } from '../../support/limits';
import { isPlainObject } from '../../support/objects';
import type { Expression } from '../../tree/expressions';
import type { ContainerChange, JsonStep, MemberChange } from '../../tree/json-patch';
import { TEXT } from '../operands';
import { isPlainText, misuse, operand, type Resolver, type Site, valueTypeOf, wrongType } from './operands';

type Path = readonly JsonStep[];

type Edit =
  | { readonly action: 'set'; readonly path: Path; readonly value: unknown; readonly site: Site }
  /** `object` makes sure that there is one at the path. */
  | { readonly action: 'remove' | 'object'; readonly path: Path };

const MOST_STEPS = 32;
/** Each pass repeats the SQL of those before it several times. */
const MOST_PASSES = 3;
const LAST_POSITION = 2 ** 31 - 1;

/** A container's change while edits are still being added to it. */
class Draft {
  private creates = false;
  private readonly members = new Map<JsonStep, Draft | Edit>();

  constructor(private readonly container: ContainerChange['container']) {}

  static for({ path }: Edit, depth: number): Draft {
    return new Draft(typeof path[depth] === 'number' ? 'array' : 'object');
  }

  /** An edit needs a pass of its own if it has to see what an earlier one has made. */
  takes(edit: Edit, depth = 0): boolean {
    if (Draft.for(edit, depth).container !== this.container) return false;
    // Removing an item moves those after it.
    if (this.container === 'array' && this.removed().length > 0) return false;
    if (depth === innermost(edit)) return true;
    const member = this.members.get(edit.path[depth]);
    return !member || (member instanceof Draft && member.takes(edit, depth + 1));
  }

  add(edit: Edit, depth = 0): void {
    const { action, path } = edit;
    this.creates ||= action !== 'remove' && path.slice(depth).every((step) => typeof step === 'string');
    if (depth === innermost(edit)) {
      if (action !== 'object') this.members.set(path[depth], edit);
      return;
    }
    const held = this.members.get(path[depth]);
    const member = held instanceof Draft ? held : Draft.for(edit, depth + 1);
    this.members.set(path[depth], member);
    member.add(edit, depth + 1);
  }

  finish(): ContainerChange {
    const members = [...this.members].flatMap(([step, member]): MemberChange[] => {
      if (member instanceof Draft) return [{ step, change: member.finish() }];
      return member.action === 'set' ? [{ step, ...writtenValue(member.site, member.value) }] : [];
    });
    return { container: this.container, creates: this.creates, members, removed: this.removed() };
  }

  private removed(): JsonStep[] {
    return [...this.members].flatMap(([step, member]) =>
      !(member instanceof Draft) && member.action === 'remove' ? [step] : [],
    );
  }
}

/** The depth of the last container that an edit reaches. */
function innermost({ action, path }: Edit): number {
  return action === 'object' ? path.length : path.length - 1;
}

function writtenValue(site: Site, value: unknown): { value: Expression; encoded: boolean } {
  if (value instanceof SequelizeMethod) {
    const node = operand(site, value);
    const type = valueTypeOf(node);
    // Databases spell a date or a boolean differently in JSON.
    if (isPlainText(type) || isNumericType(type) || isJsonType(type))
      return { value: node, encoded: isJsonType(type) };
    throw wrongType(site, 'text, a number or JSON as an expression', node);
  }
  checkNesting(value);
  const json = JSON.stringify(value, (_key, part: unknown) => {
    if (!(part instanceof SequelizeMethod) && typeof part !== 'bigint') return part;
    throw misuse(site, 'takes no bigint, and no expression inside a value. Set that part by its own path.');
  }) as string | undefined;
  if (json !== undefined) return { value: site.env.bindings.slot(json, TEXT), encoded: true };
  throw refusal(
    'ROWAN_UNDEFINED_VALUE',
    new TypeError(`${site.method}() was given no value that JSON can hold. Use null, or jsonRemove().`),
  );
}

function invalidPath({ method }: Site, complaint: string): Error {
  return refusal('ROWAN_INVALID_JSON_PATH', new TypeError(`${method}() ${complaint}`));
}

function isStep(step: unknown): step is JsonStep {
  if (typeof step !== 'number') return typeof step === 'string';
  return Number.isInteger(step) && step >= 0 && step <= LAST_POSITION;
}

function pathOf(site: Site, given: unknown): Path {
  const steps: unknown = typeof given === 'string' ? given.split('.') : given;
  if (!Array.isArray(steps) || steps.length === 0 || given === '' || !steps.every(isStep))
    throw invalidPath(site, "takes a path such as 'address.city', or a list of keys and positions from 0.");
  if (typeof given === 'string' && steps.some((step) => /^\d+$|\[\d+\]$/.test(String(step))))
    throw invalidPath(
      site,
      `cannot tell whether the digits in "${given}" are a key or a position. Give a list, such as ['tags', 0] or ['years', '2024'].`,
    );
  return checkedLength(site, steps);
}

function checkedLength(site: Site, path: Path): Path {
  if (path.length <= MOST_STEPS) return path;
  throw invalidPath(site, `reaches ${MOST_STEPS} steps into a value at most. Set a larger part instead.`);
}

/** A merge patch, as in RFC 7396. */
function mergeEdits(site: Site, patch: object, path: Path): Edit[] {
  const edits = Object.entries(patch).flatMap(([key, value]: [string, unknown]): Edit[] => {
    const below = checkedLength(site, [...path, key]);
    if (value === undefined) return [];
    if (value === null) return [{ action: 'remove', path: below }];
    return isPlainObject(value)
      ? mergeEdits(site, value, below)
      : [{ action: 'set', path: below, value, site }];
  });
  return [{ action: 'object', path }, ...edits];
}

const EDITS: Record<JsonOperation, (site: Site, given: readonly unknown[]) => Edit[]> = {
  jsonSet: (site, [path, value]) => [{ action: 'set', path: pathOf(site, path), value, site }],
  jsonRemove: (site, [path]) => [{ action: 'remove', path: pathOf(site, path) }],
  jsonMerge(site, [patch]) {
    if (isPlainObject(patch)) return mergeEdits(site, patch, []);
    throw misuse(site, 'takes a plain object. To put any other value somewhere, use jsonSet().');
  },
};

const resolveChain: Resolver = (site, operands) => {
  const calls = [{ method: site.method, given: operands.slice(1) }];
  let [start] = operands;
  for (; start instanceof Computed && Object.hasOwn(EDITS, start.operation); [start] = start.operands)
    calls.push({ method: start.operation, given: start.operands.slice(1) });
  const document = operand(site, start);
  const type = valueTypeOf(document);
  if (!isJsonType(type)) throw wrongType(site, 'a JSON value', document);

  const passes: Draft[] = [];
  for (const { method, given } of calls.reverse()) {
    for (const edit of EDITS[method as JsonOperation]({ ...site, method }, given)) {
      if (!passes.at(-1)?.takes(edit)) passes.push(Draft.for(edit, 0));
      passes[passes.length - 1].add(edit);
    }
  }
  if (passes.length > MOST_PASSES)
    throw misuse(
      site,
      `ends a chain that goes back to what it has just set or removed more than ${MOST_PASSES - 1} times. Set the finished part instead, or use two updates.`,
    );
  return passes.reduce<Expression>(
    (earlier, pass) => ({ kind: 'jsonPatch', operand: earlier, change: pass.finish(), type }),
    document,
  );
};

export const JSON_OPERATIONS: Record<JsonOperation, Resolver> = {
  jsonSet: resolveChain,
  jsonMerge: resolveChain,
  jsonRemove: resolveChain,
};
