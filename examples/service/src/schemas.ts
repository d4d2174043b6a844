// The shape of a request is checked here, so only plain values reach a query. What they mean is the models' to check.
import { type TProperties, Type } from 'typebox';

/** An object that has no other keys, so a request cannot set a column that it is not offered. */
export const Only = <Properties extends TProperties>(properties: Properties) =>
  Type.Object(properties, { additionalProperties: false });

export const Id = Type.Integer({ minimum: 1, maximum: 2 ** 31 - 1 });
export const Amount = Type.Integer({ minimum: 0, maximum: 1_000_000 });
export const Text = Type.String({ maxLength: 255, pattern: '^\\P{Cc}*$' });
export const PageSize = Type.Optional(Type.Integer({ minimum: 1, maximum: 100 }));

export const ById = Only({ id: Id });
export const NewBook = Only({ isbn: Text, title: Text, cents: Amount, stock: Type.Optional(Amount) });
