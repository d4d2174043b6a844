import { type DialectContext, type Driver, refusal, UnsupportedFeatureError } from '@rowan-orm/core/dialect';
import { describeError } from '../driver/errors';
import { formerRawAnswer, rawParameter, shapeRaw } from '../driver/raw';
import type { D1Binding } from './binding';
import { D1Connection } from './connection';

function bindingIn(dialectOptions: unknown): D1Binding {
  const binding = (dialectOptions as { binding?: Partial<D1Binding> } | undefined)?.binding;
  if (typeof binding?.prepare === 'function' && typeof binding.batch === 'function')
    return binding as D1Binding;
  throw refusal(
    'ROWAN_INVALID_CONFIG',
    new TypeError(
      "Cloudflare D1 is reached through a worker's binding. Give it as dialectOptions: { binding: env.DB }, and check its name in the worker's configuration.",
    ),
  );
}

function checkOptions(options: Readonly<Record<string, unknown>>, { title }: DialectContext): void {
  bindingIn(options.dialectOptions);
  const unhonoured = {
    'A custom timezone': options.timezone !== '+00:00',
    'The option foreignKeys: false': options.foreignKeys === false,
    'The option storage': options.storage !== undefined,
  };
  for (const [option, isGiven] of Object.entries(unhonoured))
    if (isGiven) throw new UnsupportedFeatureError(option, title, 'Leave it out.');
}

export function createDriver(context: DialectContext): Driver {
  return {
    connect: async ({ dialectOptions }) => new D1Connection(bindingIn(dialectOptions), context),
    poolPolicy: () => 'single',
    describeError: (error) => describeError(error, context),
    shapeRaw,
    formerRawAnswer,
    formerlyDecodes: (sql) => /FROM `/i.test(sql),
    rawParameter: (value) => rawParameter(value, context),
    checkOptions: (options) => checkOptions(options, context),
  };
}
