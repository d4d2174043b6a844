import { BaseError } from './base';
import type { Any } from '../type-helpers/any';
import type { DropIn } from '../type-helpers/settings';
import { type DatabaseErrorOptions, type DatabaseErrorParent, parentOrBlank } from './database';
import type { ValidatedRow } from './validated-row';
import { refusal } from './refusal';

/** Who found the fault: Rowan, the database or a validator. */
export const ValidationErrorItemOrigin = { CORE: 'CORE', DB: 'DB', FUNCTION: 'FUNCTION' } as const;
export type ValidationErrorItemOrigin = keyof typeof ValidationErrorItemOrigin;

/** The origin of each kind of fault. */
export const ValidationErrorItemType = {
  'notnull violation': 'CORE',
  'string violation': 'CORE',
  'unique violation': 'DB',
  'validation error': 'FUNCTION',
} as const;
export type ValidationErrorItemType = keyof typeof ValidationErrorItemType;

/** One fault of one attribute, or of a whole instance. */
export class ValidationErrorItem {
  static readonly Origins = ValidationErrorItemOrigin;
  static readonly TypeStringMap = ValidationErrorItemType;

  message: string;
  /** The kind of fault, such as `'unique violation'`. */
  type: string | null = null;
  /** The attribute, or the name of a model-wide validator. */
  path: string | null;
  /** For a unique key, whose `path` is a column: that column's attribute. It is left out of JSON. */
  declare readonly attribute?: string;
  /** The value that was refused. */
  value: DropIn<Any, unknown>;
  /** Who found the fault: Rowan, the database or a validator. */
  origin: ValidationErrorItemOrigin | null = null;
  instance: ValidatedRow | null;
  /** The rule's name in the attribute's `validate`, or Rowan's name for a check of its own. */
  validatorKey: string | null;
  validatorName: string | null;
  validatorArgs: unknown[];
  /** What a custom validator threw. */
  declare original?: unknown;

  /** `type` is a kind of fault, in any case, or an origin. */
  constructor(
    message?: string,
    type?: string | null,
    path?: string | null,
    value?: unknown,
    instance?: object | null,
    validatorKey?: string | null,
    validatorName?: string | null,
    validatorArgs?: unknown[],
  ) {
    this.message = message || '';
    this.path = path || null;
    this.value = value ?? null;
    this.instance = (instance ?? null) as ValidatedRow | null;
    this.validatorKey = validatorKey || null;
    this.validatorName = validatorName || null;
    this.validatorArgs = validatorArgs ?? [];

    const kind = String(type).toLowerCase().trim();
    if (type && Object.hasOwn(ValidationErrorItemOrigin, type)) {
      this.origin = type as ValidationErrorItemOrigin;
    } else if (type && Object.hasOwn(ValidationErrorItemType, kind)) {
      this.origin = ValidationErrorItemType[kind as ValidationErrorItemType];
      this.type = type;
    }
  }

  /** @deprecated Sequelize 4's name for `original`. */
  get __raw(): unknown {
    return this.original;
  }

  /** A key for looking up a translation, such as `function.isemail`. */
  getValidatorKey(withOrigin: boolean = true, separator: string = '.'): string {
    const origin = withOrigin ? this.origin : null;
    if (origin && (typeof separator !== 'string' || separator === '')) {
      throw refusal(
        'ROWAN_INVALID_ARGUMENT',
        new Error('Invalid namespace separator given, must be a non-empty string'),
      );
    }
    const key = this.validatorKey || this.validatorName;
    if (typeof key !== 'string') return '';
    return (origin ? origin + separator + key : key).toLowerCase().trim();
  }
}

function summaryOf(items: readonly ValidationErrorItem[]): string {
  if (!items[0]?.message) return 'Validation Error';
  return items.map((item) => `${item.type || item.origin}: ${item.message}`).join(',\n');
}

/** Values were refused. `errors` lists each fault. */
export class ValidationError extends BaseError {
  override name = 'SequelizeValidationError';
  /** Each fault. */
  errors: ValidationErrorItem[];

  constructor(message?: string | null, errors?: ValidationErrorItem[], options: { stack?: string } = {}) {
    super(message || summaryOf(errors ?? []));
    this.errors = errors ?? [];
    if (options.stack) this.stack = options.stack;
  }

  /** The faults of one attribute. */
  get(path: string): ValidationErrorItem[] {
    return this.errors.filter((item) => item.path === path);
  }
}

export interface UniqueConstraintErrorOptions extends DatabaseErrorOptions {
  parent?: DatabaseErrorParent;
  errors?: ValidationErrorItem[];
  fields?: Record<string, unknown> | readonly string[];
}

/** A row has the same key as another. */
export class UniqueConstraintError extends ValidationError {
  override name = 'SequelizeUniqueConstraintError';
  parent: DatabaseErrorParent;
  original: DatabaseErrorParent;
  /** The key's columns with their values, or the columns alone where the database gives no values. */
  fields: Record<string, unknown>;
  sql: string;

  /** The key's attributes, in its order. It is empty where the statement was not a model's. */
  get attributes(): string[] {
    return this.errors.flatMap(({ attribute }) => attribute ?? []);
  }

  constructor(options: UniqueConstraintErrorOptions = {}) {
    const parent = parentOrBlank(options.parent);
    super(options.message || parent.message || 'Validation Error', options.errors, options);
    this.parent = parent;
    this.original = parent;
    this.fields = (options.fields ?? {}) as Record<string, unknown>;
    this.sql = parent.sql;
  }
}
