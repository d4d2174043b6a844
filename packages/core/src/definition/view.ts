import { refusal } from '../errors/refusal';
import type { Values } from './types';

/** Under this key a view's model has the options that say what the view is. Subclasses inherit it. */
export const VIEW = Symbol('rowan.view');

export interface ViewDeclaration {
  readonly kind: 'view' | 'materializedView';
  readonly options: Values;
}

export function viewOf(model: object): ViewDeclaration | undefined {
  return (model as { [VIEW]?: ViewDeclaration })[VIEW];
}

export function readOnlyView(model: string, method: string): Error {
  return refusal(
    'ROWAN_READ_ONLY_VIEW',
    new Error(`${model} is a view, so ${method} cannot be used on it. Write through the model of its table.`),
  );
}
