import { refusal } from '../../errors/refusal';
import type { TableName } from '../../tree/statements';
import type {
  FunctionDefinition,
  FunctionParameter,
  FunctionSignature,
  TriggerDefinition,
} from '../contract';
import type { CreateFunctionOptions } from '../../typing/declared/query-interface';

// Checks the arguments of the methods for functions and triggers. Programs match on these messages.

/** A list of events, or an object of them. `{ update: ['title'] }` fires only for those columns. */
export type TriggerEvents = readonly string[] | Readonly<Record<string, string | readonly string[]>>;

const TIMINGS: Readonly<Record<string, TriggerDefinition['timing'] | undefined>> = {
  after: 'AFTER',
  after_constraint: 'AFTER',
  before: 'BEFORE',
  instead_of: 'INSTEAD OF',
};
const EVENTS = ['insert', 'update', 'delete', 'truncate'];

/** Programs pass `{}` for none. */
export function optionList(given: readonly string[] | null | undefined): readonly string[] {
  return typeof given === 'string' ? [given] : Object.values(given ?? []);
}

export function functionSignature(name: string, parameters: readonly FunctionParameter[]): FunctionSignature {
  if (!name) throw refusal('ROWAN_INVALID_SCHEMA_DEFINITION', new Error('requires functionName'));
  if (!Array.isArray(parameters))
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('function parameters array required, including an empty one for no arguments'),
    );
  if (parameters.some((parameter) => !parameter.type))
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('function or trigger used with a parameter without any type'),
    );
  return { name, parameters };
}

export function functionDefinition(
  given: Omit<FunctionDefinition, 'variables' | 'replace'>,
  { force, variables = [] }: CreateFunctionOptions,
): FunctionDefinition {
  if (!given.name || !given.returnType || !given.language || !given.body)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error(
        'createFunction missing some parameters. Did you pass functionName, returnType, language and body?',
      ),
    );
  if (!Array.isArray(variables))
    throw refusal('ROWAN_INVALID_SCHEMA_DEFINITION', new Error('function variables must be an array'));
  if (variables.some(({ name, type }) => !name || !type))
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('function variable must have a name and type'),
    );
  return { ...given, ...functionSignature(given.name, given.parameters), variables, replace: !!force };
}

export function triggerDefinition(
  table: TableName,
  name: string,
  timingType: string,
  fireOn: TriggerEvents,
  calls: FunctionSignature,
  options: readonly string[],
): TriggerDefinition {
  const timing = TIMINGS[timingType];
  if (!timing)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error(
        `Invalid trigger event specified: ${timingType}. Use one of ${Object.keys(TIMINGS).join(', ')}.`,
      ),
    );
  const events = Object.entries(fireOn ?? {}).map(([key, value]) => {
    const [event, columns] = typeof value === 'string' ? [value, []] : [key, value];
    if (!EVENTS.includes(event))
      throw refusal(
        'ROWAN_INVALID_SCHEMA_DEFINITION',
        new Error(`undefined trigger event ${event}. Use one of ${EVENTS.join(', ')}.`),
      );
    return { event: event.toUpperCase(), columns: event === 'update' ? columns : [] };
  });
  if (events.length === 0)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('no table change events specified to trigger on'),
    );
  return { name, table, timing, isConstraint: timingType === 'after_constraint', events, calls, options };
}
