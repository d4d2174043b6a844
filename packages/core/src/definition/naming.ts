import * as standard from 'inflection';

export interface Inflection {
  pluralize(name: string): string;
  singularize(name: string): string;
}

let inflection: Inflection = standard;

/** Replaces the rules by which names are made plural and singular, for every model defined afterwards. */
export function useInflection(rules: Inflection): void {
  inflection = rules;
}

export function pluralize(name: string): string {
  return inflection.pluralize(name);
}

export function singularize(name: string): string {
  return inflection.singularize(name);
}

export function underscore(name: string): string {
  return standard.underscore(name);
}

/** `big_shop_id` becomes `bigShopId`. The first letter keeps its case. */
export function camelize(name: string): string {
  return name.trim().replace(/[-_\s]+(.?)/g, (_separator, letter: string) => letter.toUpperCase());
}

export function capitalize(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
