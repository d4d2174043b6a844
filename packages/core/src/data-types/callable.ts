import type { DataType } from './data-type';

const builtInPrototypes = new Set<object>();

/** Lets a class be called without `new`. */
export function classToInvokable<Class extends new (...args: never[]) => object>(
  Type: Class,
): Class & ((...args: ConstructorParameters<Class>) => InstanceType<Class>) {
  const apply = (_target: Class, _self: unknown, args: never[]): object => new Type(...args);
  return new Proxy(Type, { apply }) as ReturnType<typeof classToInvokable<Class>>;
}

/** Gives a built-in type its key, and the class name that tools made for Sequelize look for. */
export function builtIn<Factory>(Type: new (...args: never[]) => DataType, key: string, name = key): Factory {
  Object.assign(Type, { key });
  Object.assign(Type.prototype, { key });
  Object.defineProperty(Type, 'name', { value: name });
  builtInPrototypes.add(Type.prototype as object);
  return classToInvokable(Type) as Factory;
}

/** The prototype of the built-in type that a type is, or that a custom type extends. */
export function builtInBase(type: DataType): DataType {
  let prototype = Object.getPrototypeOf(type) as DataType;
  while (!builtInPrototypes.has(prototype)) prototype = Object.getPrototypeOf(prototype) as DataType;
  return prototype;
}
