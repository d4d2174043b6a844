// The messages of PostgreSQL's extended protocol, written into one buffer so that a round trip costs one write.

const USUAL_SIZE = 16_384;
/** Up to this length, copying characters by hand is quicker than a call into Node. */
const SHORT_TEXT = 48;

let bytes = Buffer.alloc(0);
let end = 0;
/** Where the length of the message that is being written goes. */
let lengthAt = 0;

function reserve(count: number): void {
  if (end + count <= bytes.length) return;
  const larger = Buffer.allocUnsafe(Math.max(USUAL_SIZE, end * 2 + count));
  bytes.copy(larger, 0, 0, end);
  bytes = larger;
}

function int16(value: number): void {
  reserve(2);
  bytes[end++] = value >>> 8;
  bytes[end++] = value;
}

function int32(value: number): void {
  int16(value >>> 16);
  int16(value);
}

function utf8(text: string): void {
  if (text.length <= SHORT_TEXT) {
    reserve(text.length);
    let at = 0;
    for (let code; at < text.length && (code = text.charCodeAt(at)) < 0x80; at++) bytes[end + at] = code;
    if (at === text.length) return void (end += at);
  }
  reserve(Buffer.byteLength(text));
  end += bytes.write(text, end);
}

function terminated(text: string): void {
  utf8(text);
  reserve(1);
  bytes[end++] = 0;
}

function open(type: string): void {
  utf8(type);
  lengthAt = end;
  int32(0);
}

function finish(): void {
  bytes.writeInt32BE(end - lengthAt, lengthAt);
}

function parameter(value: unknown): void {
  if (value === null || value === undefined) return int32(-1);
  int32(0);
  const start = end;
  if (typeof value === 'object') {
    reserve((value as Buffer).length);
    end += (value as Buffer).copy(bytes, end);
  } else {
    utf8(String(value));
  }
  bytes.writeInt32BE(end - start, start - 4);
}

function isBinary(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

/** Whether a value needs none of `pg`'s conversions. Encoders give little else. */
export function isPlainParameter(value: unknown): boolean {
  return !isBinary(value) || Buffer.isBuffer(value);
}

export function parse(statement: string, sql: string): void {
  open('P');
  terminated(statement);
  terminated(sql);
  int16(0);
  finish();
}

export function describe(statement: string): void {
  open('D');
  utf8('S');
  terminated(statement);
  finish();
}

/** Each value must be a plain parameter. */
export function bind(portal: string, statement: string, values: readonly unknown[]): void {
  open('B');
  terminated(portal);
  terminated(statement);
  const formats = values.some(isBinary) ? values : [];
  int16(formats.length);
  for (const value of formats) int16(Number(isBinary(value)));
  int16(values.length);
  for (const value of values) parameter(value);
  int16(0);
  finish();
}

export function execute(portal: string): void {
  open('E');
  terminated(portal);
  int32(0);
  finish();
}

export function close(kind: 'statement' | 'portal', name: string): void {
  open('C');
  utf8(kind === 'portal' ? 'P' : 'S');
  terminated(name);
  finish();
}

export function sync(): void {
  open('S');
  finish();
}

/** The messages that `write` makes with the functions above. */
export function encode(write: () => void): Buffer {
  end = 0;
  write();
  const whole = bytes.subarray(0, end);
  if (bytes.length <= USUAL_SIZE) return Buffer.from(whole);
  // A large buffer is given away, so that one big statement does not hold its memory for good.
  bytes = Buffer.alloc(0);
  return whole;
}
