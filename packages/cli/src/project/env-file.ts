import { parse } from 'dotenv';
import { readText } from './text-file';

/** dotenv would cut such a value at the `#`, which is far likelier part of a password than a comment. */
const HASH_INSIDE_VALUE = /^([ \t]*(?:export\s+)?[\w.-]+[ \t]*=[ \t]*)([^\s'"`#][^\s`]*#[^\s`]*)/gm;

/** Sets the variables of a `.env` file. One that the process already has is kept. */
export function loadEnvFile(path: string): void {
  const variables = parse(readText(path).replace(HASH_INSIDE_VALUE, '$1`$2`'));
  for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
}
