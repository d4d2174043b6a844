import { builtInBase } from '../data-types/callable';
import type { DataType } from '../data-types/data-type';
import { DateType } from '../data-types/dates';
import { JsonType } from '../data-types/structures';
import { typeOfValue } from '../data-types/type-of-value';
import { variantOf } from '../data-types/variants';
import type { DialectContext } from '../dialect/context';
import type {
  Codecs,
  ColumnSite,
  Converter,
  DialectTypes,
  TypeMapping,
  UncorrectedReading,
} from '../dialect/types';
import { UnsupportedFeatureError } from '../errors';
import { refusal } from '../errors/refusal';
import { markKey, storedKeyOf } from '../support/stored-dates';
import type { Fragment } from '../dialect/fragment';
import { checkText, guardOf, invalidValue } from './value-guards';
import { inProcessZone, readsDates } from '../data-types/process-zone';

/** Joins a dialect's type mappings with core's checks of values. */
export function createCodecs(context: DialectContext, types: DialectTypes, dialectName: string): Codecs {
  return new DialectCodecs(context, types, dialectName);
}

/** For a custom type that extends no built-in one: its own methods say everything. */
const CUSTOM: TypeMapping = { columnType: (type) => type.toSql() };

class DialectCodecs implements Codecs {
  private readonly encoders = new WeakMap<DataType, Converter>();

  constructor(
    private readonly context: DialectContext,
    private readonly types: DialectTypes,
    private readonly dialectName: string,
  ) {}

  supports(type: DataType | string): boolean {
    if (typeof type === 'string') return true;
    const mapping = this.mappingOf(type);
    const element = type.type ?? type.subtype;
    return mapping === CUSTOM || (mapping !== undefined && (!element || this.supports(element)));
  }

  columnType(written: DataType | string, site?: ColumnSite): string {
    if (typeof written === 'string') return written;
    const type = variantOf(written, this.dialectName);
    if (type.toSql !== builtInBase(type).toSql) return type.toSql();
    return (this.mappingOf(type) ?? this.refuse(type)).columnType(type, site);
  }

  encoder(type: DataType | undefined): Converter {
    if (!type) return this.encodeUntyped;
    let encoder = this.encoders.get(type);
    if (!encoder) this.encoders.set(type, (encoder = this.exactEncoder(type)));
    return encoder;
  }

  decoder(type: DataType | undefined): Converter | undefined {
    if (!type) return undefined;
    const custom = variantOf(type, this.dialectName).constructor as typeof DataType;
    if (custom.parse) return (value) => custom.parse?.(value as never, this.context.settings);
    const decode = this.mappingOf(type)?.decoder?.(type);
    const { keyOf } = type;
    if (!keyOf || !(type instanceof DateType)) return decode;
    return (value) => markKey(decode ? decode(value) : value, keyOf);
  }

  uncorrected(type: DataType): UncorrectedReading | undefined {
    const custom = variantOf(type, this.dialectName).constructor as typeof DataType;
    return custom.parse ? undefined : this.mappingOf(type)?.uncorrected?.(type);
  }

  write(value: Fragment, type: DataType): Fragment {
    return this.mappingOf(type)?.write?.(value, type) ?? value;
  }

  select(column: Fragment, type: DataType): Fragment {
    return this.mappingOf(type)?.select?.(column, type) ?? column;
  }

  escape(value: unknown, type = typeOfValue(value)): string {
    const escaped = this.escapeEncoded(this.encoder(type)(value));
    return type && value !== null && value !== undefined ? flatten(this.write(escaped, type)) : escaped;
  }

  escapeEncoded(encoded: unknown): string {
    return encoded === null || encoded === undefined ? 'NULL' : this.types.escape(encoded);
  }

  private readonly encodeUntyped: Converter = (value) => {
    if (value === null || value === undefined) return null;
    const type = typeOfValue(value);
    if (type && this.supports(type)) return this.encoder(type)(value);
    throw invalidValue(value, 'a string, a number, a boolean, a Date or a Buffer');
  };

  private mappingOf(type: DataType): TypeMapping | undefined {
    const base = builtInBase(type);
    const { mappings } = this.types;
    const mapping = mappings[type.key] ?? mappings[base.key];
    return mapping ?? (base.key === 'ABSTRACT' || type.toSql !== base.toSql ? CUSTOM : undefined);
  }

  private refuse(type: DataType): never {
    const remedy = 'Choose another type, or give the column type as text.';
    throw new UnsupportedFeatureError(`The data type ${type.key}`, this.context.title, remedy);
  }

  /** What the database itself gave goes back as it came, though it may be no valid Date. */
  private exactEncoder(type: DataType): Converter {
    const encode = this.createEncoder(variantOf(type, this.dialectName));
    const mapping = this.mappingOf(type);
    const unlessHeld: Converter = mapping?.holds
      ? (value) => (typeof value === 'string' && mapping.holds?.(value) ? value : encode(value))
      : encode;
    return type instanceof DateType ? (value) => storedKeyOf(value, type) ?? unlessHeld(value) : unlessHeld;
  }

  private createEncoder(type: DataType): Converter {
    const { context } = this;
    const { sanitize } = type;
    const builtIn = this.builtInEncoder(type);
    const encode =
      type._stringify === builtInBase(type)._stringify ? builtIn : this.customEncoder(type, builtIn);
    if (!sanitize) return (value) => (value === null || value === undefined ? null : encode(value));
    const isDate = readsDates(type);
    return (value) => {
      if (value === null || value === undefined) return null;
      const given = isDate ? inProcessZone(context.corrections, context.settings, type, value) : value;
      const sanitized = sanitize.call(type, given, context.settings);
      return sanitized === null || sanitized === undefined ? null : encode(sanitized);
    };
  }

  private builtInEncoder(type: DataType): Converter {
    const mapping = this.mappingOf(type) ?? this.refuse(type);
    const guard = guardOf(type, this.context);
    const encode = mapping.encoder?.(type) ?? (type instanceof JsonType ? jsonText : undefined);
    if (guard && encode) return (value) => encode(guard(value));
    return guard ?? encode ?? this.encodeUntyped;
  }

  private customEncoder(type: DataType, builtIn: Converter): Converter {
    if ([type, type.constructor].some((holder) => (holder as { escape?: unknown }).escape === false)) {
      throw refusal(
        'ROWAN_INVALID_DATA_TYPE',
        new Error(
          `The custom type ${type.key} sets escape = false, but Rowan binds every value. Return the plain value from _stringify, or write it with fn().`,
        ),
      );
    }
    return (value) => {
      const stored = type._stringify(value, this.context.settings);
      if (typeof stored === 'string') return checkText(stored, this.context);
      return stored === null || stored === undefined ? null : builtIn(stored);
    };
  }
}

function jsonText(value: unknown): string {
  return JSON.stringify(value);
}

/** A wrapper around escaped text holds no parameters. */
function flatten(fragment: Fragment): string {
  return typeof fragment === 'string' ? fragment : (fragment as readonly Fragment[]).map(flatten).join('');
}
