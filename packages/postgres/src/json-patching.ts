import {
  checkText,
  type DialectContext,
  type Fragment,
  type JsonEntry,
  type JsonPatching,
  type JsonStep,
  text,
} from '@rowan-orm/core/dialect';
import { escapeString } from './types/escape';

/** A JSON column takes the JSONB that these give. */
export function jsonPatchingIn(context: DialectContext): JsonPatching {
  const quoted = (step: JsonStep): string => escapeString(checkText(String(step), context));
  const operand = (step: JsonStep): string =>
    typeof step === 'number' ? String(step) : `${quoted(step)}::TEXT`;
  // To JSONB_SET, a member that is NULL makes the whole document NULL.
  const setting = (adds: string) => (container: Fragment, entries: readonly JsonEntry[]) => [
    'JSONB_SET('.repeat(entries.length),
    container,
    entries.map(({ step, json }) => text`, ARRAY[${quoted(step)}], COALESCE(${json}, 'null'), ${adds})`),
  ];
  return {
    part: (document, path) => text`((${document})::JSONB${path.map((step) => ` -> ${operand(step)}`)})`,
    isContainer: (json, kind) => text`JSONB_TYPEOF(${json}) = '${kind}'`,
    toJson: (value, encoded) => (encoded ? text`CAST(${value} AS JSONB)` : text`TO_JSONB(${value})`),
    set: setting('TRUE'),
    replace: setting('FALSE'),
    remove: (container, steps) => text`(${container}${steps.map((step) => ` - ${operand(step)}`)})`,
  };
}
