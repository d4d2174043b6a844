import type { ChangeStep, LiveEngine, LiveStep, SchemaChange } from '@rowan-orm/core/schema';
import { literal, tableReference, type Written } from '../code/schema-code';
import type { Statement } from '../code/script-file';
import { Call } from '../code/source';
import type { CallWriter } from '../generate/calls';
import { isObject } from '../project/config';
import { findingLines } from './hazards';
import type { ReviewedChange } from './plan';

const QUERY = 'queryInterface.sequelize.query';

/** Which argument holds a method's options. */
const OPTIONS_AT: Readonly<Record<string, number | undefined>> = {
  addIndex: 1,
  addConstraint: 1,
  removeColumn: 2,
  removeIndex: 2,
  removeConstraint: 2,
  addColumn: 3,
  changeColumn: 3,
  renameColumn: 3,
};

/** A change as a plain migration has it, and the options that make it the step. */
function takenApart({ change, alterWith }: ChangeStep): [SchemaChange, Written] {
  if (change.kind !== 'addConstraint')
    return [
      change,
      { concurrently: ('concurrently' in change && change.concurrently) || undefined, alterWith },
    ];
  const { constraint, usingIndex } = change;
  if (!('notValid' in constraint) || !constraint.notValid) return [change, { usingIndex, alterWith }];
  return [
    { ...change, constraint: { ...constraint, notValid: undefined } },
    { notValid: true, alterWith },
  ];
}

function withOptions(call: Call, options: Written): Call {
  const args = [...call.args];
  // A method that is not listed takes them last, after names alone.
  const last = args.length > 1 && isObject(args.at(-1)) ? args.length - 1 : args.length;
  const at = OPTIONS_AT[call.callee.replace('queryInterface.', '')] ?? last;
  args[at] = { ...(args[at] as Written), ...options };
  return new Call(call.callee, ...args);
}

function changeCalls(step: ChangeStep, writer: CallWriter, live: LiveEngine): Call[] {
  const [change, options] = takenApart(step);
  const calls = writer.callsFor(change);
  if (Object.values(options).every((value) => value === undefined)) return calls;
  return calls.some(({ callee }) => callee === QUERY)
    ? live.sqlOf(step).map((sql) => new Call(QUERY, sql))
    : calls.map((call) => withOptions(call, options));
}

function callsFor(step: LiveStep, writer: CallWriter, live: LiveEngine): Call[] {
  switch (step.kind) {
    case 'change':
      return changeCalls(step, writer, live);
    case 'validate':
      return [new Call('queryInterface.validateConstraint', tableReference(step.table), step.name)];
    case 'backfill':
      return [
        new Call('queryInterface.backfill', tableReference(step.table), step.column, literal(step.value)),
      ];
    case 'sql':
      return [new Call(QUERY, step.sql)];
    case 'object':
    case 'writeRows':
      throw new Error(`The plan of a table's change has no step of the kind ${step.kind}.`);
  }
}

/** The calls that make a change, each under the comments on its hazards. */
export function changeStatements(
  { steps, advice }: ReviewedChange,
  writer: CallWriter,
  live: LiveEngine,
): Statement[] {
  return [
    ...advice,
    ...steps.flatMap(({ step, findings }) => [
      ...findings.flatMap((finding) => findingLines(finding)),
      ...callsFor(step, writer, live),
    ]),
  ];
}
