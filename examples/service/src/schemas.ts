// What a request has beside a model's attributes: keys, pages and lists. The models check the attributes.
import { type TProperties, Type } from 'typebox';

/** An object that has no other keys. */
export const Only = <Properties extends TProperties>(properties: Properties) =>
  Type.Object(properties, { additionalProperties: false });

export const Id = Type.Integer({ minimum: 1, maximum: 2 ** 31 - 1 });
export const ById = Only({ id: Id });
