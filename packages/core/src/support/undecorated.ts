const originals = new WeakMap<object, object>();

/** Compat's wrapper of a method holds itself under this key. An application's copy of its properties does not. */
const BUILT_IN = Symbol.for('rowan.builtIn');

/** Notes that a wrapper only decorates what a method returns, for the application's sake. */
export function noteDecoration(wrapper: object, method: object): void {
  originals.set(wrapper, method);
}

/** A public method for core's own use, without the cost of its decoration. An application's override stays as it is. */
export function undecorated<Method extends object>(method: Method): Method {
  return (originals.get(method) as Method | undefined) ?? method;
}

/** Whether the application has put its own in place of a method that is otherwise decorated. */
export function isReplaced(method: object): boolean {
  return !originals.has(method) && Reflect.get(method, BUILT_IN) !== method;
}
