import { Model, type ModelStatic, type StatementPlan } from '@rowan-orm/core';
import { typeOf } from './expect.js';
import { Book } from './library.js';

class Plain extends Model<{ id: number }> {}

export async function plans(): Promise<void> {
  typeOf(await Book.explain()).is<StatementPlan[]>();
  typeOf(await Book.explain({ where: { title: 'Emma' }, stableOrder: false }, { analyze: true })).is<
    StatementPlan[]
  >();
  typeOf(await Plain.explain({ where: { id: 1 } })).is<StatementPlan[]>();
  // @ts-expect-error -- no such attribute
  await Book.explain({ where: { titel: 'Emma' } });
  // @ts-expect-error -- no such option
  await Plain.explain({}, { analyse: true });
  // @ts-expect-error -- not a boolean
  await Book.findAll({ stableOrder: 'no' });
}

class WithMethod extends Model {
  declare explain: string;

  static explain(code: number, language: string, brief: boolean): string {
    return `${code} ${language} ${String(brief)}`;
  }
}

class WithFunction extends Model {
  static explain = (): number => 1;
}

export const own: [string, number, ModelStatic<WithMethod>] = [
  WithMethod.explain(1, 'sv', true),
  WithFunction.explain(),
  WithMethod,
];
