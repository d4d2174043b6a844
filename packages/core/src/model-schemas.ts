// A model's attributes and validators as Standard Schemas and JSON Schemas.
import { definitionOf, isModel, type ModelClass, type ModelDefinition } from './definition';
import { ValidationError } from './errors';
import { refusal } from './errors/refusal';
import { engineOf } from './loaded-dialect/engine';
import type { Model } from './model';
import type { Flat, Unnamed } from './type-helpers/any';
import type { ModelOf, ModelSpec } from './typing/inferred/model';
import type { CreateInput, ReadOutput, UpdateInput } from './typing/inferred/schemas';
import { check, type Checked, type Subject } from './validation/schemas/check';
import { type Field, fieldsFor, type Purpose } from './validation/schemas/fields';
import { jsonSchemaOf } from './validation/schemas/json-schema';

/** One fault that a schema found. */
export interface SchemaIssue {
  /** A sentence that names the attribute, or the validator's own message. */
  readonly message: string;
  /** The attribute's name. Absent for a fault of the whole. */
  readonly path?: readonly string[];
}

/** The values if they are valid, or else every fault. */
export type SchemaResult<Values> =
  { readonly value: Values; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** The options of `jsonSchema`. */
export interface JsonSchemaOptions {
  /** `'draft-2020-12'`, `'draft-07'` or `'openapi-3.0'`. Without it, the schema suits both drafts and names neither. */
  readonly target?: string;
}

/** Checks values against a model, for one purpose. It is a Standard Schema and a Standard JSON Schema. */
export interface ModelSchema<Values> {
  /** What libraries such as Hono and tRPC call. */
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (values: unknown) => SchemaResult<Values> | Promise<SchemaResult<Values>>;
    readonly jsonSchema: Readonly<
      Record<'input' | 'output', (options: JsonSchemaOptions) => Record<string, unknown>>
    >;
    readonly types?: { readonly input: Values; readonly output: Values };
  };
  /** A schema of only these attributes. */
  pick<Name extends keyof Values & string>(...names: Name[]): ModelSchema<Unnamed<Flat<Pick<Values, Name>>>>;
  /** A schema without these attributes. A foreign key that only an association declares can be named too. */
  omit<Name extends (keyof Values & string) | (string & {})>(
    ...names: Name[]
  ): ModelSchema<Unnamed<Flat<Omit<Values, Name>>>>;
  /** Gives the values if they are valid, and otherwise rejects with a `ValidationError` that lists every fault. */
  validate(values: unknown): Promise<Values>;
  /** The same rules as a JSON Schema, as far as that can state them. */
  jsonSchema(options?: JsonSchemaOptions): Record<string, unknown>;
}

/** What `schemasOf` gives. */
export interface ModelSchemas<Create, Update, Read> {
  /** The values of a new row, without those that Rowan or the database fills in. */
  readonly create: ModelSchema<Create>;
  /** Changes to a row: the same attributes but for the primary key, and each may be left out. */
  readonly update: ModelSchema<Update>;
  /** A stored row. Of an instance, it gives just the schema's attributes, as a plain object. */
  readonly read: ModelSchema<Read>;
}

type Choice = (definition: ModelDefinition) => readonly Field[];

/** To omit an attribute that a schema lacks anyway does no harm, but a name that the model lacks is a misspelling. */
function narrow(choose: Choice, method: 'pick' | 'omit', names: readonly string[]): Choice {
  return (definition) => {
    const fields = choose(definition);
    const known = method === 'pick' ? fields.map(({ info }) => info.name) : definition.attributeNames;
    const unknown = names.filter((name) => !known.includes(name));
    if (unknown.length > 0)
      throw refusal(
        'ROWAN_INVALID_ARGUMENT',
        new TypeError(
          `A schema of ${definition.name} cannot ${method} ${unknown.join(', ')}. Choose from ${known.join(', ')}.`,
        ),
      );
    return fields.filter(({ info }) => names.includes(info.name) === (method === 'pick'));
  };
}

function resultOf({ model }: Subject, { values, faults }: Checked): SchemaResult<object> {
  if (faults.length === 0) return { value: values };
  const { attributes, options } = definitionOf(model);
  const isOfWhole = (name: string): boolean =>
    !attributes.has(name) && Object.hasOwn(options.validate ?? {}, name);
  return {
    issues: faults.map(({ message, path }) =>
      path === null || isOfWhole(path) ? { message } : { message, path: [path] },
    ),
  };
}

function schemaOf(model: ModelClass, purpose: Purpose, choose: Choice): ModelSchema<object> {
  let last: { readonly definition: ModelDefinition; readonly subject: Subject } | undefined;
  // The model is read at each use, since an association that is declared later adds its foreign key.
  const subject = (): Subject => {
    const definition = definitionOf(model);
    if (last?.definition !== definition)
      last = { definition, subject: { model, purpose, fields: choose(definition) } };
    return last.subject;
  };
  const jsonSchema = (options?: JsonSchemaOptions): Record<string, unknown> =>
    jsonSchemaOf(subject().fields, purpose, options?.target);
  const narrowed = (method: 'pick' | 'omit', names: string[]): never =>
    schemaOf(model, purpose, narrow(choose, method, names)) as never;

  return {
    '~standard': {
      version: 1,
      vendor: 'rowan',
      validate(values) {
        const checked = check(subject(), values);
        const result = (done: Checked): SchemaResult<object> => resultOf(subject(), done);
        return checked instanceof Promise ? checked.then(result) : result(checked);
      },
      jsonSchema: { input: jsonSchema, output: jsonSchema },
    },
    pick: (...names) => narrowed('pick', names),
    omit: (...names) => narrowed('omit', names),
    async validate(given) {
      const { values, faults } = await check(subject(), given);
      if (faults.length > 0) throw new ValidationError(undefined, [...faults]);
      return values;
    },
    jsonSchema,
  };
}

/**
 * A model's schemas for creating, updating and reading a row. They check values from outside, such as a request's body.
 *
 * @example const values = await schemasOf(Book).create.pick('title').validate({ title: 'Emma' });
 */
export function schemasOf<M extends Model, S extends ModelSpec = ModelSpec>(
  model: ModelOf<M, S>,
): ModelSchemas<CreateInput<M, S>, UpdateInput<M, S>, ReadOutput<M, S>>;
export function schemasOf(model: unknown): object {
  if (!isModel(model))
    throw refusal('ROWAN_INVALID_ARGUMENT', new TypeError('schemasOf takes a model, as in schemasOf(Book).'));
  const schemaFor = (purpose: Purpose): ModelSchema<object> =>
    schemaOf(model, purpose, (definition) =>
      fieldsFor(definition, purpose, (type) => engineOf(model.sequelize).dialect.columnLimits?.(type)),
    );
  return { create: schemaFor('create'), update: schemaFor('update'), read: schemaFor('read') };
}
