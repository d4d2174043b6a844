import type { SchemaObject } from '@rowan-orm/core/schema';
import { literal, type SchemaCode, tableReference, type Written } from './schema-code';
import { Code } from './source';

/** Text of several lines as a template, so that SQL stays readable. Nothing in it is evaluated. */
function readable(text: string): unknown {
  if (!text.includes('\n') || /[^\P{Cc}\n\t]|[\u2028\u2029]|\p{Cs}/u.test(text)) return text;
  return new Code(`\`${text.replace(/\\|`|\$(?=\{)/g, '\\$&')}\``);
}

function exactNumber(digits: string | undefined): unknown {
  return digits !== undefined && Number.isSafeInteger(Number(digits)) ? Number(digits) : digits;
}

/** The definition that `defineObject` and the query interface take for an object. */
export function objectDefinition(object: SchemaObject, code: SchemaCode): Written {
  const {
    kind: _kind,
    name: _name,
    implicit: _implicit,
    schema,
    table,
    indexes,
    notNull,
    default: given,
    ...rest
  } = object;
  const details = Object.entries(rest).map(([detail, value]) => [
    detail,
    typeof value === 'string' ? readable(value) : value,
  ]);
  const numbers = (['start', 'increment', 'min', 'max', 'cache'] as const).map((each) => [
    each,
    exactNumber(object[each]),
  ]);
  return {
    schema,
    table: table && tableReference(table),
    ...(Object.fromEntries([...details, ...numbers]) as Written),
    allowNull: notNull ? false : undefined,
    defaultValue: given === undefined ? undefined : literal(given),
    indexes: indexes?.map((index) => code.index(index)),
  };
}

/** An argument that can be left out if it says nothing. */
export function unlessEmpty(written: Written): Written[] {
  return Object.values(written).some((value) => value !== undefined) ? [written] : [];
}
