import { isUtf8 } from 'node:buffer';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, relative } from 'node:path';
import { UsageError } from '../errors';

/** A path as the user would type it. */
export function shown(path: string): string {
  const short = relative(process.cwd(), path) || '.';
  return short.startsWith('..') || isAbsolute(short) ? path : short;
}

/** By its byte-order mark or, without one, by the zero beside its first character. */
function encodingOf([first, second]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : 'utf-8';
}

export function isWide(path: string): boolean {
  return encodingOf(readFileSync(path)) !== 'utf-8';
}

/** Reads UTF-8 or UTF-16, with or without a byte-order mark. A code page cannot be told, so it is refused. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  const flaw = encoding === 'utf-8' && !isUtf8(bytes) ? text.indexOf('\uFFFD') : text.indexOf('\0');
  if (flaw < 0) return text.replace(/\r\n?/g, '\n');
  const line = text.slice(0, flaw).split('\n').length;
  throw new UsageError(
    `Line ${line} of ${shown(path)} is in neither UTF-8 nor UTF-16. Save the file as UTF-8.`,
  );
}

export function readJson(path: string): unknown {
  const text = readText(path);
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message may quote a password.
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const where = position ? ` at line ${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new UsageError(
      `${shown(path)} is not valid JSON${where}. JSON takes straight double quotes, and no comments or trailing commas.`,
    );
  }
}

export function writeText(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}
