import {
  type Fragment,
  joined,
  type JsonEditing,
  type JsonEntry,
  type JsonPatching,
  type JsonPath,
  jsonPathText,
  text,
} from '@rowan-orm/core/dialect';
import type { Server } from '../server';
import { escapeString } from '../types/escape';

const NUMBER_TYPES = "'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'";
const NUMERAL = "'^-?[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+)?$'";

/** ISO 8601 text as the session's clock shows it, which is how a date parameter is written. */
function asDate(iso: Fragment): Fragment {
  const shifted = (suffix: number, zone: Fragment): Fragment =>
    text`CONVERT_TZ(LEFT(${iso}, CHAR_LENGTH(${iso}) - ${String(suffix)}), ${zone}, @@time_zone)`;
  return [
    text`CASE WHEN ${iso} REGEXP '^[0-9]{4}-.*Z$' THEN ${shifted(1, "'+00:00'")}`,
    text` WHEN ${iso} REGEXP '^[0-9]{4}-.*:.*[+-]..:..$' THEN ${shifted(6, text`RIGHT(${iso}, 6)`)}`,
    text` WHEN ${iso} REGEXP '^[0-9]{4}-' THEN CAST(${iso} AS DATETIME(6)) END`,
  ];
}

/** A part of another kind than is wanted is NULL: the server would read any text as the number 0. */
export function jsonPart(document: Fragment, { path, as, numbersOnly }: JsonPath): Fragment {
  const part = text`JSON_EXTRACT(${document}, ${escapeString(jsonPathText(path))})`;
  const unquoted = text`JSON_UNQUOTE(${part})`;
  if (numbersOnly) return text`CASE WHEN JSON_TYPE(${part}) IN (${NUMBER_TYPES}) THEN ${unquoted} + 0 END`;
  switch (as) {
    case 'json':
      return part;
    case 'text':
      return text`CASE WHEN JSON_TYPE(${part}) != 'NULL' THEN ${unquoted} END`;
    case 'number':
      return text`CASE WHEN ${unquoted} REGEXP ${NUMERAL} THEN ${unquoted} + 0 END`;
    case 'boolean':
      return text`CASE ${unquoted} WHEN 'true' THEN 1 WHEN 'false' THEN 0 END`;
    case 'date':
      return asDate(unquoted);
  }
}

/** The path of a document's member. Digits are a position in an array, and a key in anything else. */
function pathTo(document: Fragment, key: string): Fragment {
  const named = escapeString(jsonPathText([key]));
  return /^\d+$/.test(key) ? text`IF(JSON_TYPE(${document}) = 'ARRAY', '$[${key}]', ${named})` : named;
}

export const JSON_EDITING: JsonEditing = {
  member: (document, key) => text`JSON_EXTRACT(${document}, ${pathTo(document, key)})`,
  toJson: (value, encoded) => (encoded ? text`JSON_EXTRACT(${value}, '$')` : value),
  withMembers: (document, members) => {
    const container = text`IF(JSON_TYPE(${document}) IN ('OBJECT', 'ARRAY'), ${document}, JSON_OBJECT())`;
    const pairs = members.map(({ key, json }) => text`${pathTo(document, key)}, ${json}`);
    return text`JSON_SET(${container}, ${joined(pairs)})`;
  },
};

/** MariaDB refuses a key that starts with a hyphen, even in quotes, unless that is written by its code. */
function pathText(path: JsonPath['path']): string {
  const steps = path.map((step) => jsonPathText([step]).slice(1).replace(/^\."-/, '."\\u002d'));
  return escapeString(`$${steps.join('')}`);
}

function pairs(entries: readonly JsonEntry[]): Fragment {
  return joined(entries.map(({ step, json }) => text`${pathText([step])}, ${json}`));
}

export function jsonPatchingOn({ isMariadb }: Server, refuse: (feature: string) => never): JsonPatching {
  return {
    part(document, path) {
      // It cannot read such a member in any spelling, and the change would then drop what the member holds.
      if (isMariadb && path.some((step) => String(step).startsWith('-')))
        refuse('Changing JSON inside a member whose key starts with a hyphen');
      return text`JSON_EXTRACT(${document}, ${pathText(path)})`;
    },
    isContainer: (json, kind) => text`JSON_TYPE(${json}) = '${kind.toUpperCase()}'`,
    toJson: (value, encoded) => JSON_EDITING.toJson(value, encoded),
    set: (object, entries) => text`JSON_SET(${object}, ${pairs(entries)})`,
    replace: (container, entries) => text`JSON_REPLACE(${container}, ${pairs(entries)})`,
    remove: (container, steps) =>
      text`JSON_REMOVE(${container}, ${joined(steps.map((step) => pathText([step])))})`,
  };
}

/** A document in a form that equals another's when they hold the same. */
export function comparableJson(document: Fragment, server: Server): Fragment {
  if (!server.isMariadb) return text`CAST(${document} AS JSON)`;
  return text`BINARY ${server.since(null, '10.7') ? 'JSON_NORMALIZE' : 'JSON_COMPACT'}(${document})`;
}
