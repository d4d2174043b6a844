import { classToInvokable } from './data-types';
import { camelize, pluralize, singularize, underscore } from './definition/naming';
import { Cast, Col, Fn, Json, Literal, SequelizeMethod, Where } from './language/builders';

/** The helpers of Sequelize's `Utils` that applications use. */
export const Utils = {
  SequelizeMethod,
  Fn,
  Col,
  Cast,
  Literal,
  Json,
  Where,
  classToInvokable,
  pluralize,
  singularize,
  camelize,
  underscore,
  camelizeIf: (name: string, condition: unknown): string => (condition ? camelize(name) : name),
  underscoredIf: (name: string, condition: unknown): string => (condition ? underscore(name) : name),
};
