import { AsyncLocalStorage } from '../support/node';

const FRAME = /^\s+at (?<awaiting>async )?(?:.*? \()?(?<place>.+?:\d+:\d+)\)?$/;

/** Enough to get past Rowan's own frames and those of plugins. */
const MOST_FRAMES = 60;

interface Frame {
  /** `file:line:column`. */
  readonly place: string;
  /** The function is waiting for the call, and may not be the one that made it. */
  readonly awaiting: boolean;
}

/** The place of the public call in progress. It is made by the first instance that reports, since it slows every promise. */
let remembered: AsyncLocalStorage<string | undefined> | undefined;

function currentFrames(): Frame[] {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', MOST_FRAMES);
  // eslint-disable-next-line no-restricted-syntax -- it is made for its stack, and never thrown
  const { stack } = new Error();
  Reflect.set(Error, 'stackTraceLimit', limit);
  return String(stack)
    .split('\n')
    .flatMap((line) => {
      const { place, awaiting } = FRAME.exec(line)?.groups ?? {};
      return place ? [{ place: place.replace(/^file:\/\//, ''), awaiting: awaiting !== undefined }] : [];
    });
}

/** The frames that are neither Node's nor those of Rowan's packages, which lie beside the one that holds this file. */
function outsideFrames(): Frame[] {
  const frames = currentFrames();
  const family = /^(.*[\\/])core[\\/](?:dist|src)[\\/]/.exec(frames[0]?.place ?? '')?.[1];
  const isOwn = (place: string): boolean =>
    family !== undefined &&
    place.startsWith(family) &&
    /^[^\\/]+[\\/](dist|lib|src)[\\/]/.test(place.slice(family.length));
  return frames.filter(({ place }) => !place.startsWith('node:') && !isOwn(place));
}

/** Where the application made the present call. A library's line serves only if the application has none. */
export function callSite(): string | undefined {
  const outside = outsideFrames();
  const own = outside.filter(({ place }) => !/[\\/]node_modules[\\/]/.test(place));
  const calling = own.find(({ awaiting }) => !awaiting);
  return calling?.place ?? remembered?.getStore() ?? (own[0] ?? outside[0])?.place;
}

/** From now on, a call's site is known after its first wait too, even if no function awaits the call. */
export function startRememberingCallSites(): void {
  remembered ??= new AsyncLocalStorage();
}

/** Calls a public method. One that runs the application's own calls, as `transaction` does, is not their site. */
export function callFromSite(
  method: (...args: unknown[]) => unknown,
  owner: unknown,
  args: unknown[],
): unknown {
  if (!remembered) return method.apply(owner, args);
  const site = args.some((argument) => typeof argument === 'function') ? undefined : callSite();
  return remembered.run(site, () => method.apply(owner, args));
}

/** Has each method of a prototype remember where it was called. The stack alone often loses that. */
export function rememberSitesOfMethods(prototype: object): void {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (name === 'constructor' || typeof value !== 'function') continue;
    const method = value as (...args: unknown[]) => unknown;
    function wrapped(this: unknown, ...args: unknown[]): unknown {
      return callFromSite(method, this, args);
    }
    Object.defineProperties(wrapped, { name: { value: name }, length: { value: method.length } });
    Object.defineProperty(prototype, name, { value: wrapped });
  }
}
