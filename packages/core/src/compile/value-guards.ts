// What every value passes before a dialect sees it, so that no dialect has to check its shape.

import type { DataType } from '../data-types/data-type';
import { DateOnlyType, DateType, isDateLike, TimeType } from '../data-types/dates';
import { BooleanType, isNumeral, NumberType } from '../data-types/numbers';
import { BlobType, StringType, TextualType } from '../data-types/strings';
import { ArrayType, HstoreType, JsonType, SpatialType } from '../data-types/structures';
import { isVector, VectorType } from '../data-types/vector';
import type { DialectContext } from '../dialect/context';
import type { Converter } from '../dialect/types';
import { refusal } from '../errors/refusal';
import { dateOf, formatDateTime } from '../support/date-text';
import { checkNesting } from '../support/limits';
import { isPlainObject } from '../support/objects';

function describe(value: unknown): string {
  if (Array.isArray(value)) return 'an array';
  if (dateOf(value)) return 'a date';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/** The value itself is left out of the message, which may be logged. */
export function invalidValue(value: unknown, wanted: string, type?: DataType): TypeError {
  return refusal(
    'ROWAN_INVALID_VALUE',
    new TypeError(
      `Invalid value${type ? ` for ${type.key}` : ''}: got ${describe(value)}, but expected ${wanted}.`,
    ),
  );
}

/** Text that the database can store. */
export function checkText(text: string, context: DialectContext): string {
  if (context.capabilities.nulInText || !text.includes('\0')) return text;
  if (!context.corrections.decide('exactValues', 'A text holds NUL.')) return text.replaceAll('\0', '\\0');
  throw refusal(
    'ROWAN_INVALID_VALUE',
    new TypeError(
      `Invalid value: ${context.title} cannot store the character NUL (U+0000) in text. Remove it, or use a BLOB.`,
    ),
  );
}

function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.isBuffer(view) ? view : Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

function textGuard(type: DataType, context: DialectContext): Converter {
  const binary = type instanceof StringType && type.options.binary;
  return (value) => {
    if (typeof value === 'string') return binary ? value : checkText(value, context);
    if (ArrayBuffer.isView(value)) return bytesOf(value);
    // Always as text: some databases compare text with a number by turning the text into 0.
    if (typeof value === 'number' || typeof value === 'bigint') return String(value);
    if (typeof value === 'boolean' || dateOf(value)) return String(context.codecs.encoder(undefined)(value));
    throw invalidValue(value, 'a string', type);
  };
}

function numberGuard(type: DataType, context: DialectContext): Converter {
  return (value) => {
    if (typeof value === 'number' || typeof value === 'bigint') return value;
    if (typeof value === 'string') return checkText(value, context);
    if (typeof value === 'boolean') return Number(value);
    if (
      typeof value === 'object' &&
      !Array.isArray(value) &&
      !isPlainObject(value) &&
      !ArrayBuffer.isView(value)
    ) {
      // The objects of decimal libraries print themselves exactly.
      const numeral = dateOf(value)?.getTime() ?? String(value);
      if (isNumeral(String(numeral))) return numeral;
    }
    throw invalidValue(value, 'a number, a bigint or a numeric string', type);
  };
}

function dateGuard(type: DataType, context: DialectContext): Converter {
  return (value) => {
    if (value instanceof Date ? Number.isNaN(value.getTime()) : !isDateLike(value)) {
      if (typeof value !== 'string' && !dateOf(value))
        throw invalidValue(value, 'a Date or ISO 8601 text', type);
      throw refusal(
        'ROWAN_INVALID_VALUE',
        new TypeError(`Invalid value for ${type.key}: Invalid date. Give a Date or ISO 8601 text.`),
      );
    }
    if (typeof value !== 'number' || context.capabilities.infiniteDates) return value;
    throw refusal(
      'ROWAN_INVALID_VALUE',
      new TypeError(
        `Invalid value for ${type.key}: ${context.title} has no infinite dates. Use null or a far date.`,
      ),
    );
  };
}

/**
 * Checks a sanitized value, and narrows it to what a type's encoder has to handle. Ranges and custom types
 * check their own values.
 */
export function guardOf(type: DataType, context: DialectContext): Converter | undefined {
  if (type instanceof TextualType) return textGuard(type, context);
  if (type instanceof NumberType) return numberGuard(type, context);
  if (type instanceof DateType || type instanceof DateOnlyType) return dateGuard(type, context);
  const accepting =
    (wanted: string, accepts: (value: unknown) => boolean): Converter =>
    (value) => {
      if (!accepts(value)) throw invalidValue(value, wanted, type);
      checkNesting(value);
      return typeof value === 'string' && !(type instanceof JsonType) ? checkText(value, context) : value;
    };
  if (type instanceof BooleanType)
    return accepting('true or false', (value) => ['boolean', 'number', 'string'].includes(typeof value));
  if (type instanceof JsonType)
    return accepting(
      'what JSON can hold',
      (value) => typeof value !== 'function' && typeof value !== 'symbol',
    );
  if (type instanceof ArrayType) return accepting('an array', Array.isArray);
  if (type instanceof VectorType) return accepting('a list of finite numbers', isVector);
  if (type instanceof HstoreType)
    return accepting('an object of strings', (value) => isPlainObject(value) || typeof value === 'string');
  if (type instanceof SpatialType)
    return accepting('a GeoJSON geometry', (value) => typeof (value as { type?: unknown }).type === 'string');
  if (type instanceof BlobType) return (value) => blobOf(value, type);
  if (type instanceof TimeType) {
    const asText = textGuard(type, context);
    return (value) => {
      const date = dateOf(value);
      return date
        ? formatDateTime(date, context.settings.timezone).slice(-'00:00:00.000'.length)
        : asText(value);
    };
  }
  return undefined;
}

function blobOf(value: unknown, type: DataType): Buffer {
  if (ArrayBuffer.isView(value)) return bytesOf(value);
  if (value instanceof ArrayBuffer) return Buffer.from(value);
  if (typeof value === 'string' || typeof value === 'number') return Buffer.from(String(value));
  if (Array.isArray(value) && value.every((byte) => byte === (byte & 0xff))) return Buffer.from(value);
  throw invalidValue(value, 'a Buffer or a string', type);
}
