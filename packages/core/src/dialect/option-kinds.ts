import { refusal } from '../errors/refusal';

/** The options of a client library that it would misread in the form that a URL gives them. */
export interface OptionKinds {
  /** Options that are text, even when that text is `true`. */
  readonly text?: readonly string[];
  readonly numbers?: readonly string[];
  /** Options that take a function or an object, which a URL cannot give. */
  readonly code?: readonly string[];
}

function checkedNumber(name: string, value: unknown): number {
  const number = typeof value === 'boolean' && value ? NaN : Number(value);
  if (number >= 0) return number;
  throw refusal(
    'ROWAN_INVALID_CONFIG',
    new TypeError(`The connection option ${name} must be a number that is not negative.`),
  );
}

function checkedText(name: string, value: unknown): unknown {
  if (typeof value === 'boolean' || typeof value === 'number') return String(value);
  if (typeof value !== 'object') return value;
  throw refusal('ROWAN_INVALID_CONFIG', new TypeError(`The connection option ${name} must be text.`));
}

/**
 * Gives each option the type that its library expects, or throws. The libraries use many of them only inside a
 * socket's event, where an error would end the process.
 */
export function typedOptions(
  options: Readonly<Record<string, unknown>>,
  { text = [], numbers = [], code = [] }: OptionKinds,
): Record<string, unknown> {
  const typed = { ...options };
  const stated = (name: string): boolean => options[name] !== undefined && options[name] !== null;
  for (const name of text.filter(stated)) typed[name] = checkedText(name, options[name]);
  for (const name of numbers.filter(stated)) typed[name] = checkedNumber(name, options[name]);
  const misused = code.find(
    (name) => options[name] && !['function', 'object'].includes(typeof options[name]),
  );
  if (misused) {
    throw refusal(
      'ROWAN_INVALID_CONFIG',
      new TypeError(
        `The connection option ${misused} takes a function or an object. Give it in dialectOptions, not in a URL.`,
      ),
    );
  }
  return typed;
}
