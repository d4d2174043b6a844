import {
  badTlsValue,
  joinTlsOptions,
  plainName,
  readTls,
  switchValue,
  type TlsPrecedence,
  withTlsSettings,
} from '@rowan-orm/core/dialect';
import type { Connection } from 'tedious';

type Options = Readonly<Record<string, unknown>>;

/** Names of tedious's that look like TLS parameters but need no reading here. */
const PASSED_ON = [
  'columnencryptionsetting',
  'columnencryptionkeycachettl',
  'encryptionkeystoreproviders',
  'serversupportscolumnencryption',
];
const ENCRYPT_LEVELS = [undefined, false, true, 'strict'] as const;
const ENCRYPT_WORDS = new Map<string, boolean | 'strict'>([
  ['optional', false],
  ['disable', false],
  ['mandatory', true],
  ['strict', 'strict'],
]);

type Encrypt = (typeof ENCRYPT_LEVELS)[number];

function stricter(one: Encrypt, other: Encrypt): Encrypt {
  return ENCRYPT_LEVELS.indexOf(one) > ENCRYPT_LEVELS.indexOf(other) ? one : other;
}

function encryptOf(name: string, value: unknown): Encrypt {
  const level = switchValue(value) ?? ENCRYPT_WORDS.get(String(value).toLowerCase());
  if (level === undefined) throw badTlsValue(name, 'true, false or strict');
  return level;
}

function trustOf(name: string, value: unknown): boolean {
  const trust = switchValue(value);
  if (trust === undefined) throw badTlsValue(name, 'true or false');
  return trust;
}

/** Takes out SQL Server's own two settings, in any spelling. The strictest of each holds. */
function takeOwn(layers: readonly Options[]): {
  encrypt: Encrypt;
  trust: boolean | undefined;
  rest: Options;
} {
  let encrypt: Encrypt;
  let trust: boolean | undefined;
  const rest: [string, unknown][] = [];
  for (const [name, value] of layers.flatMap((layer) => Object.entries(layer))) {
    const plain = plainName(name);
    if (plain === 'hostnameincertificate') rest.push(['serverName', value]);
    else if (plain !== 'encrypt' && plain !== 'trustservercertificate') rest.push([name, value]);
    else if (value === undefined || value === null) continue;
    else if (plain === 'encrypt') encrypt = stricter(encrypt, encryptOf(name, value));
    else trust = trustOf(name, value) && trust !== false;
  }
  return { encrypt, trust, rest: Object.fromEntries(rest) };
}

/** Joins the flat options and the nested ones, with TLS spelled as tedious wants it. */
export function withTls(flat: Options, nested: Options): Record<string, unknown> {
  const own = takeOwn([flat, nested]);
  const { mode, enabled, object, credentials, others } = readTls(own.rest, PASSED_ON);
  const details = withTlsSettings(object, credentials);
  const verifies = mode?.startsWith('verify') || details.rejectUnauthorized || details.ca;
  const demanded = enabled || verifies || mode === 'require' || mode === 'no-verify';
  const encrypt = stricter(own.encrypt, demanded ? true : undefined);
  const trust = verifies ? false : own.trust;
  return {
    ...others,
    ...(encrypt !== undefined && { encrypt }),
    ...(trust !== undefined && { trustServerCertificate: trust }),
    ...(Object.keys(details).length > 0 && {
      cryptoCredentialsDetails: { ...(others.cryptoCredentialsDetails as object), ...details },
    }),
  };
}

export function nestedOptions({ options }: Options): Options {
  return ((typeof options === 'string' ? JSON.parse(options) : options) ?? {}) as Options;
}

/** The later `options` replace the earlier as a whole, which must not take the TLS settings with them. */
export function joinOptions(
  under: Options,
  over: Options,
  precedence: TlsPrecedence,
): Record<string, unknown> {
  const [before, after] = [under, over].map((each) => [each, nestedOptions(each)]);
  const [earlier, later] = [takeOwn(before), takeOwn(after)];
  const both = takeOwn([...before, ...after]);
  const { encrypt = earlier.encrypt, trust = earlier.trust } = precedence === 'later' ? later : both;
  const joined = joinTlsOptions(under, over, precedence);
  if (encrypt === undefined && trust === undefined) return joined;
  const settled = {
    ...(encrypt !== undefined && { encrypt }),
    ...(trust !== undefined && { trustServerCertificate: trust }),
  };
  const { cryptoCredentialsDetails } = nestedOptions(under);
  const nested = {
    ...(!!cryptoCredentialsDetails && { cryptoCredentialsDetails }),
    ...nestedOptions(joined),
  };
  return { ...takeOwn([joined]).rest, options: { ...takeOwn([nested]).rest, ...settled } };
}

/** tedious logs in without TLS if the server says that it has none, even when told to encrypt. */
export function insistOnTls(connection: Connection): void {
  const logIn = connection.sendLogin7Packet.bind(connection);
  connection.sendLogin7Packet = () => {
    if (!connection.messageIo.securePair)
      throw new Error('The server does not support TLS, which the option encrypt asks for.');
    logIn();
  };
}
