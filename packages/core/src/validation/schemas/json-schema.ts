import { refusal } from '../../errors/refusal';
import { isPlainObject } from '../../support/objects';
import { argumentsOf } from '../validate';
import type { Field, Purpose } from './fields';
import { type JsonSchema, orNull } from './shape';

/** The `$schema` of each target. OpenAPI 3.0 allows none. */
const TARGETS: Readonly<Record<string, string | undefined>> = {
  'draft-2020-12': 'https://json-schema.org/draft/2020-12/schema',
  'draft-07': 'http://json-schema.org/draft-07/schema#',
  'openapi-3.0': undefined,
};

type Rule = (...args: unknown[]) => JsonSchema | undefined;

/** JSON Schema's patterns have no flags and are read as Unicode, so not every expression can be one. */
function patternOf(written: unknown, flags?: unknown): JsonSchema | undefined {
  const expression = written instanceof RegExp ? written : new RegExp(String(written), flags as string);
  if (/[^gu]/.test(expression.flags)) return undefined;
  try {
    return { pattern: new RegExp(expression.source, 'u').source };
  } catch {
    return undefined;
  }
}

function limit(keyword: string, value: unknown): JsonSchema | undefined {
  return typeof value === 'number' ? { [keyword]: value } : undefined;
}

const TEXT_RULES: Readonly<Record<string, Rule | undefined>> = {
  len: (least, most) => ({ ...limit('minLength', least), ...limit('maxLength', most) }),
  notEmpty: () => ({ pattern: '\\S' }),
  is: patternOf,
  regex: patternOf,
  isIn: (list) => (Array.isArray(list) ? { enum: list.map(String) } : undefined),
  isEmail: () => ({ format: 'email' }),
  isUUID: () => ({ format: 'uuid' }),
  isIPv4: () => ({ format: 'ipv4' }),
  isIPv6: () => ({ format: 'ipv6' }),
};

const NUMBER_RULES: Readonly<Record<string, Rule | undefined>> = {
  min: (least) => limit('minimum', least),
  max: (most) => limit('maximum', most),
  isIn: (list) => (Array.isArray(list) ? { enum: list.map(Number).filter(Number.isFinite) } : undefined),
};

/** Adds a rule's keywords. Of two limits the tighter holds, and any other keyword that is taken keeps its value. */
function narrowed(json: JsonSchema, more: JsonSchema = {}): JsonSchema {
  const result = { ...json, ...more, ...json };
  for (const [keyword, value] of Object.entries(more)) {
    if (typeof value !== 'number' || typeof json[keyword] !== 'number') continue;
    result[keyword] = (keyword.startsWith('min') ? Math.max : Math.min)(json[keyword], value);
  }
  if (more.pattern && json.pattern)
    result.allOf = [...((json.allOf as unknown[]) ?? []), { pattern: more.pattern }];
  return result;
}

/** A date's validators see the text of a Date, and not that of the request, so they say nothing about the latter. */
function withValidators(json: JsonSchema, field: Field): JsonSchema {
  if (Array.isArray(json.anyOf))
    return {
      anyOf: json.anyOf.map((branch: JsonSchema) =>
        branch.type === 'string' ? branch : withValidators(branch, field),
      ),
    };
  if (json.type === undefined || field.hasSetter || json.format === 'date-time') return json;
  const rules = { string: TEXT_RULES, integer: NUMBER_RULES, number: NUMBER_RULES }[json.type as string];
  return Object.entries(field.info.attribute.validate ?? {})
    .filter(([, rule]) => typeof rule !== 'function')
    .reduce((sum, [key, rule]) => narrowed(sum, rules?.[key]?.(...argumentsOf(key, rule))), json);
}

/** OpenAPI 3.0 has `nullable` in place of a list of types, and wants `items` on every array. */
function forOpenApi(json: JsonSchema): JsonSchema {
  const result = { ...json };
  if (Array.isArray(json.type)) Object.assign(result, { type: json.type[0] as unknown, nullable: true });
  if (result.type === 'array') result.items ??= {};
  if (Array.isArray(json.anyOf)) result.anyOf = json.anyOf.map(forOpenApi);
  for (const keyword of ['items', 'additionalProperties']) {
    if (isPlainObject(json[keyword])) result[keyword] = forOpenApi(json[keyword]);
  }
  return result;
}

function propertyOf(field: Field, purpose: Purpose, target: string | undefined): JsonSchema {
  const json = purpose === 'read' ? field.shape.json : withValidators(field.shape.json, field);
  const whole = structuredClone(field.nullable ? orNull(json) : json);
  return target === 'openapi-3.0' ? forOpenApi(whole) : whole;
}

/** Without a target it names no draft, and uses only keywords that mean the same in drafts 7 and 2020-12. */
export function jsonSchemaOf(fields: readonly Field[], purpose: Purpose, target?: string): JsonSchema {
  if (target !== undefined && !Object.hasOwn(TARGETS, target))
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(
        `A JSON Schema's target cannot be "${target}". Use one of ${Object.keys(TARGETS).join(', ')}.`,
      ),
    );
  const draft = target && TARGETS[target];
  const required = fields.filter((field) => field.required).map(({ info }) => info.name);
  return {
    ...(draft && { $schema: draft }),
    type: 'object',
    properties: Object.fromEntries(
      fields.map((field) => [field.info.name, propertyOf(field, purpose, target)]),
    ),
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
}
