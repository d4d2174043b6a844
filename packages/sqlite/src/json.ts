import {
  type Fragment,
  joined,
  type JsonEntry,
  type JsonPatching,
  type JsonStep,
  text,
} from '@rowan-orm/core/dialect';
import { escapeString } from './types';

/** A function takes 127 arguments in some builds. */
const MOST_MEMBERS = 60;

/** A quote inside a key is written by its code, since the path would end at it. */
export function pathStep(step: string | number): string {
  if (typeof step === 'number') return step < 0 ? `[#${step}]` : `[${step}]`;
  if (/^[a-z_]\w*$/i.test(step)) return `.${step}`;
  return `.${JSON.stringify(step).replace(/\\./g, (escaped) => (escaped === '\\"' ? '\\u0022' : escaped))}`;
}

function pathText(path: readonly JsonStep[]): string {
  return escapeString(`$${path.map(pathStep).join('')}`);
}

function applied(name: string, container: Fragment, members: readonly Fragment[]): Fragment {
  let json = container;
  for (let start = 0; start < members.length; start += MOST_MEMBERS)
    json = text`${name}(${json}, ${joined(members.slice(start, start + MOST_MEMBERS))})`;
  return json;
}

function pairs(entries: readonly JsonEntry[]): Fragment[] {
  return entries.map(({ step, json }) => text`${pathText([step])}, ${json}`);
}

export const JSON_PATCHING: JsonPatching = {
  part: (document, path) => (path.length === 0 ? document : text`(${document} -> ${pathText(path)})`),
  isContainer: (json, kind) => text`json_type(${json}) = '${kind}'`,
  toJson: (value, encoded) => (encoded ? text`json(${value})` : value),
  set: (object, entries) => applied('json_set', object, pairs(entries)),
  replace: (container, entries) => applied('json_replace', container, pairs(entries)),
  remove: (container, steps) =>
    applied(
      'json_remove',
      container,
      steps.map((step) => pathText([step])),
    ),
};
