import type { Sequelize } from '@rowan-orm/core';
import type { Statement } from '../code/script-file';
import { Call } from '../code/source';
import { libraryOf } from '../project/runtime';

type Directions = Record<'up' | 'down', Statement[]>;

/** The place of the options among the arguments of each method that a correction bears on. */
const OPTIONS_AT: Readonly<Record<string, number | undefined>> = {
  'queryInterface.createTable': 2,
  'queryInterface.addColumn': 3,
  'queryInterface.removeColumn': 2,
  'queryInterface.renameColumn': 3,
  'queryInterface.changeColumn': 3,
  'queryInterface.addConstraint': 1,
  'queryInterface.removeConstraint': 2,
};

/** Whether the query interface may do as Sequelize does, and not just what it is told. */
function hasCorrectionsOff(sequelize: Sequelize): boolean {
  return (sequelize.options.corrections ?? libraryOf(sequelize).defaultCorrections ?? true) !== true;
}

/** The same step, written so that it does what it says whatever the instance's corrections are. */
function withCorrections(statement: Statement): Statement {
  if (typeof statement === 'string') return statement;
  const { callee, args } = statement;
  const at = OPTIONS_AT[callee];
  return at === undefined
    ? statement
    : new Call(callee, ...args.slice(0, at), { ...(args[at] as object), corrections: true });
}

/** A migration's statements, as they must be written for this instance. */
export function forInstance(sequelize: Sequelize, { up, down }: Directions): Directions {
  return hasCorrectionsOff(sequelize)
    ? { up: up.map(withCorrections), down: down.map(withCorrections) }
    : { up, down };
}
