import { isIdentifier } from '../code/source';

function wordsOf(name: string): string[] {
  return name
    .replace(/(\p{Ll}|\p{N})(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2')
    .split(/[^\p{ID_Continue}]|_/u)
    .filter(Boolean)
    .map((word) => word.toLowerCase());
}

const capitalized = (word: string): string => word.replace(/^./u, (letter) => letter.toUpperCase());

/** An identifier in camel case. `noun` goes first in one that would be empty or start with a digit. */
export function camelCase(name: string, noun: string): string {
  const join = ([first = '', ...rest]: string[]): string => first + rest.map(capitalized).join('');
  const words = wordsOf(name);
  return isIdentifier(join(words)) ? join(words) : join([noun, ...words]);
}

export function pascalCase(name: string, noun: string): string {
  return capitalized(camelCase(name, noun));
}

export function kebabCase(name: string): string {
  return wordsOf(name).join('-');
}

/** Hands out names of which no two are alike, even where case is ignored, as it is in some file systems. */
export class Names {
  private readonly taken: Set<string>;

  constructor(reserved: readonly string[]) {
    this.taken = new Set(reserved.map((name) => name.toLowerCase()));
  }

  /** The first of the wishes that is free, or else the last with a number. */
  claim(...wishes: string[]): string {
    const isFree = (name: string): boolean => !this.taken.has(name.toLowerCase());
    let name = wishes.find(isFree);
    for (let number = 2; name === undefined; number++) name = [`${wishes.at(-1)}${number}`].find(isFree);
    this.taken.add(name.toLowerCase());
    return name;
  }
}
