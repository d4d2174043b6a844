// Reads what an application asks of TLS, in the spellings of the common client libraries. A driver translates the
// answer for its own.

import { readFileSync, type ConnectionOptions } from '../support/node';
import { refusal } from '../errors/refusal';
import type { ConnectionConfig } from './driver';

type Parameters = Readonly<Record<string, unknown>>;

/** From the weakest to the strictest. `no-verify` and `require` both encrypt, but only the first waives checks. */
const MODES = ['disable', 'allow', 'prefer', 'no-verify', 'require', 'verify-ca', 'verify-full'] as const;

/** How much protection is asked for. */
export type TlsMode = (typeof MODES)[number];

/** What a connection's options say about TLS. */
export interface TlsRequest {
  /** The strictest mode that is named. */
  readonly mode: TlsMode | undefined;
  /** Whether a switch such as `ssl` is on. It is `undefined` if there is none. */
  readonly enabled: boolean | undefined;
  /** The application's own `ssl` object. */
  readonly object: ConnectionOptions | undefined;
  /** What parameters such as `sslrootcert` add to that, with their files read. */
  readonly credentials: ConnectionOptions;
  /** The options that are not about TLS, and those that the driver said it reads itself. */
  readonly others: Record<string, unknown>;
}

/** Which of two sets of options holds where both name a TLS setting. */
export type TlsPrecedence = 'stricter' | 'later';

const MODE_ALIASES = new Map<string, TlsMode>([
  ...MODES.map((mode): [string, TlsMode] => [plainName(mode), mode]),
  ['disabled', 'disable'],
  ['preferred', 'prefer'],
  ['required', 'require'],
  ['skipverify', 'no-verify'],
  ['trust', 'no-verify'],
  ['verifyidentity', 'verify-full'],
]);

const SWITCHES = new Set(['ssl', 'tls', 'usessl', 'requiressl']);
const VERIFY_SWITCHES = new Set(['rejectunauthorized', 'verifyservercertificate', 'sslverifyservercert']);
const FILES = new Map<string, 'ca' | 'cert' | 'key' | 'crl'>([
  ['sslrootcert', 'ca'],
  ['sslca', 'ca'],
  ['sslcert', 'cert'],
  ['sslkey', 'key'],
  ['sslcrl', 'crl'],
]);
/** Parameters of other clients, with the values that ask for no protection and so can be passed over. */
const UNDEMANDING = new Map<string, (value: unknown) => boolean>([
  ['sslcompression', () => true],
  ['sslsni', (value) => switchValue(value) !== undefined],
  ['channelbinding', (value) => value === 'disable' || value === 'prefer'],
  ['trustservercertificate', (value) => switchValue(value) === true],
  ...['encrypt', 'sslenabled', 'enablessl', 'requiretls', 'usetls'].map(
    (name) => [name, (value: unknown) => switchValue(value) === false] as const,
  ),
]);
const ABOUT_TLS =
  /^(?:use|require|enabled?|force|verify)?(?:ssl|tls)|(?:ssl|tls)$|encrypt|certificate|channelbinding/;

/** A parameter's name without its letter case and punctuation, so that `ssl-mode` and `sslMode` are one. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

/** The truth that a URL's text stands for, if it stands for one. */
export function switchValue(value: unknown): boolean | undefined {
  if (typeof value === 'object') return undefined;
  if (/^(?:true|1|yes|on)$/i.test(String(value))) return true;
  return /^(?:false|0|no|off)$/i.test(String(value)) ? false : undefined;
}

/** The error for a TLS parameter's value. It does not quote the value, which could be a key. */
export function badTlsValue(name: string, choices: string): TypeError {
  return refusal(
    'ROWAN_INVALID_TLS',
    new TypeError(`The value of the TLS parameter ${name} is not understood. Give it ${choices}.`),
  );
}

function modeOf(value: unknown): TlsMode | undefined {
  return typeof value === 'string' ? MODE_ALIASES.get(plainName(value)) : undefined;
}

function stricter(one: TlsMode | undefined, other: TlsMode): TlsMode {
  return one && MODES.indexOf(one) > MODES.indexOf(other) ? one : other;
}

function isObject(value: unknown): value is ConnectionOptions {
  return typeof value === 'object' && value !== null;
}

function fromJson(name: string, value: unknown): unknown {
  if (typeof value !== 'string' || !value.startsWith('{')) return value;
  try {
    return JSON.parse(value);
  } catch {
    throw badTlsValue(name, 'valid JSON');
  }
}

/** A copy with some settings replaced. A client library may have hidden the original's `key` from spreading. */
export function withTlsSettings(
  base: ConnectionOptions | undefined,
  over: ConnectionOptions,
): ConnectionOptions {
  return { ...base, ...(base?.key && { key: base.key }), ...over, ...(over.key && { key: over.key }) };
}

class TlsReader implements TlsRequest {
  mode: TlsMode | undefined;
  enabled: boolean | undefined;
  object: ConnectionOptions | undefined;
  readonly credentials: ConnectionOptions = {};
  readonly others: Record<string, unknown> = {};
  private readonly files = new Map<string, string>();
  private verifies = false;

  /** Gives false for a name that it does not know. */
  take(name: string, value: unknown): boolean {
    const plain = plainName(name);
    if (SWITCHES.has(plain)) this.takeSwitch(name, fromJson(name, value));
    else if (plain === 'sslmode') this.takeMode(name, value);
    else if (VERIFY_SWITCHES.has(plain)) this.takeVerify(name, switchValue(value), 'true or false');
    else if (plain === 'sslaccept') this.takeAccept(name, value);
    else if (plain === 'sslpassword') this.credentials.passphrase = String(value);
    else if (FILES.has(plain)) this.files.set(name, String(value));
    else return UNDEMANDING.get(plain)?.(value) ?? false;
    return true;
  }

  finish(): this {
    if (this.verifies) this.mode = stricter(this.mode, 'verify-full');
    const isOff = !this.enabled && this.mode === 'disable';
    if (!isOff) for (const [name, path] of this.files) this.readFile(name, path);
    return this;
  }

  private takeSwitch(name: string, value: unknown): void {
    const on = isObject(value) || switchValue(value);
    if (on === undefined) return this.takeMode(name, value, 'true, false, an object, or ');
    if (isObject(value)) this.object = this.object ? joinObjects(this.object, value) : value;
    this.enabled ||= on;
  }

  private takeMode(name: string, value: unknown, otherChoices = ''): void {
    const mode = modeOf(value);
    if (!mode) throw badTlsValue(name, `${otherChoices}one of ${MODES.join(', ')}`);
    this.mode = stricter(this.mode, mode);
  }

  private takeAccept(name: string, value: unknown): void {
    const strict = value === 'strict' || (value === 'accept_invalid_certs' ? false : undefined);
    this.takeVerify(name, strict, 'strict or accept_invalid_certs');
  }

  private takeVerify(name: string, on: boolean | undefined, choices: string): void {
    if (on === undefined) throw badTlsValue(name, choices);
    this.verifies ||= on;
  }

  private readFile(name: string, path: string): void {
    const setting = FILES.get(plainName(name))!;
    if (setting === 'ca' && path === 'system') return void (this.mode = 'verify-full');
    try {
      this.credentials[setting] = readFileSync(path, 'utf8');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // The error is not kept as the cause: it quotes the path, which could be a key given by mistake.
      throw refusal(
        'ROWAN_INVALID_TLS',
        new Error(`The file that the TLS parameter ${name} names cannot be read (${code}). Check its path.`),
      );
    }
  }
}

/**
 * Takes the TLS settings out of a connection's options, and throws for one that it does not understand.
 * @param own The plain names of the TLS parameters that the driver reads itself.
 */
export function readTls(parameters: Parameters, own: readonly string[] = []): TlsRequest {
  const reader = new TlsReader();
  for (const [name, value] of Object.entries(parameters)) {
    const plain = plainName(name);
    if (!ABOUT_TLS.test(plain) && !VERIFY_SWITCHES.has(plain)) {
      if (name !== '__proto__') reader.others[name] = value;
    } else if (own.includes(plain)) {
      reader.others[name] = value;
    } else if (isStated(value) && !reader.take(name, value)) {
      throw refusal(
        'ROWAN_INVALID_TLS',
        new TypeError(
          `The TLS parameter ${name} is not understood, so Rowan will not connect. Use sslmode, sslrootcert, sslcert and sslkey, or an object as dialectOptions.ssl.`,
        ),
      );
    }
  }
  return reader.finish();
}

/** An empty text is what an unset environment variable leaves. */
function isStated(value: unknown): boolean {
  return value !== undefined && value !== null && value !== '';
}

function joinObjects(under: ConnectionOptions, over: ConnectionOptions): ConnectionOptions {
  return withTlsSettings(
    withTlsSettings(under, over),
    under.rejectUnauthorized ? { rejectUnauthorized: true } : {},
  );
}

/** Orders the values of a switch or a mode. One that is not understood comes last, to be refused later. */
function strictness(value: unknown): number {
  const on = switchValue(value);
  const mode = on === undefined ? modeOf(value) : on ? 'require' : 'disable';
  return mode ? MODES.indexOf(mode) : value === 'accept_invalid_certs' ? 0 : MODES.length;
}

function joinSetting(name: string, under: unknown, given: unknown, precedence: TlsPrecedence): unknown {
  const over = fromJson(name, given);
  if (precedence === 'later') return isObject(under) && switchValue(over) ? under : over;
  if (!isObject(under)) return isObject(over) || strictness(over) >= strictness(under) ? over : under;
  if (isObject(over)) return joinObjects(under, over);
  return strictness(over) > MODES.indexOf('verify-full') ? over : under;
}

/** Lays one set of `dialectOptions` over another, so that no TLS setting is lost by accident. */
export function joinTlsOptions(
  under: Parameters,
  over: Parameters,
  precedence: TlsPrecedence,
): Record<string, unknown> {
  const joined = { ...under, ...over };
  for (const [name, value] of Object.entries(over)) {
    const plain = plainName(name);
    const isLevel = SWITCHES.has(plain) || VERIFY_SWITCHES.has(plain) || /^ssl(?:mode|accept)$/.test(plain);
    if (!isStated(under[name]) || !(isLevel || FILES.has(plain))) continue;
    if (!isStated(value)) joined[name] = under[name];
    else if (isLevel) joined[name] = joinSetting(name, under[name], value, precedence);
    // One name cannot hold both an object and a mode.
    if (isObject(joined[name]) && modeOf(value))
      joined.sslmode = stricter(modeOf(joined.sslmode), modeOf(value)!);
  }
  return joined;
}

/** A connection's `dialectOptions`, with the top-level option `ssl` among them. */
export function optionsWithSsl({ ssl, dialectOptions = {} }: ConnectionConfig): Record<string, unknown> {
  return isStated(ssl) ? joinTlsOptions({ ssl }, dialectOptions, 'later') : dialectOptions;
}
