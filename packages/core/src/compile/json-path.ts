import type { JsonPath } from '../tree/expressions';

/** A path in the standard's notation, such as `$."tags"[0]`. It still has to be escaped as a string. */
export function jsonPathText(path: JsonPath['path']): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${JSON.stringify(step)}`));
  return `$${steps.join('')}`;
}
