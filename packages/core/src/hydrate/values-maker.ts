import type { Values } from '../definition';
import { put } from '../support/objects';
import type { Field } from './layout';

export type Row = readonly unknown[];
export type ValuesMaker = (row: Row) => Values;

export function readField({ position, decode }: Field, row: Row): unknown {
  const value = row[position];
  return decode && value !== null ? decode(value) : value;
}

let generates = true;

/**
 * Makes the object of a row's values. An object literal is several times faster than a loop and gives every row
 * one layout, so one is generated where the runtime allows it. Names enter the code only as JSON strings.
 */
export function valuesMaker(fields: readonly Field[], laterNames: readonly string[] = []): ValuesMaker {
  if (generates) {
    try {
      return generatedMaker(fields, laterNames);
    } catch (error) {
      if ((error as Error).name !== 'EvalError') throw error;
      generates = false;
    }
  }
  return (row) => {
    const values: Values = {};
    for (const field of fields) put(values, field.name, readField(field, row));
    return values;
  };
}

function generatedMaker(fields: readonly Field[], laterNames: readonly string[]): ValuesMaker {
  // Only a computed key makes `__proto__` a property like any other.
  const keyOf = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const members = fields.map(({ name, position, decode }, index) => {
    const cell = `row[${position}]`;
    return `${keyOf(name)}: ${decode ? `${cell} === null ? null : decode${index}(${cell})` : cell}`;
  });
  const source = `return (row) => ({ ${[...members, ...laterNames.map((name) => `${keyOf(name)}: null`)].join(', ')} });`;
  const parameters = fields.map((_field, index) => `decode${index}`);
  return new Function(...parameters, source)(...fields.map(({ decode }) => decode)) as ValuesMaker;
}
