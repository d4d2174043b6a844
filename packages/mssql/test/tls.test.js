const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const { createServer } = require('node:net');
const { Duplex } = require('node:stream');
const { TLSSocket } = require('node:tls');
const { ConnectionError, Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { makeCertificates } = require('@rowan-orm/test-harness/servers');
const { tediousConfig } = require('../dist/driver/config');

function settings(query, dialectOptions) {
  const { config } = new Sequelize(`mssql://me:pw@db/shop?${query}`, { dialectOptions });
  const { encrypt, trustServerCertificate } = tediousConfig(config).options;
  return [encrypt, trustServerCertificate];
}

describe("TLS in tedious's configuration", () => {
  for (const [query, dialectOptions, expected] of [
    ['', undefined, [undefined, true]],
    ['encrypt=false', undefined, [false, true]],
    ['Encrypt=True&TrustServerCertificate=No', undefined, [true, false]],
    ['encrypt=Strict', undefined, ['strict', true]],
    ['sslmode=verify-full', { options: { encrypt: false, trustServerCertificate: true } }, [true, false]],
    ['ssl=1', { encrypt: false }, [true, true]],
    [
      'encrypt=true&trustServerCertificate=false',
      { options: { encrypt: false, trustServerCertificate: true } },
      [true, false],
    ],
    [
      'encrypt=false&trustServerCertificate=true',
      { encrypt: 'strict', trustServerCertificate: false },
      ['strict', false],
    ],
    ['options={"appName":"a"}', { options: { encrypt: true, trustServerCertificate: false } }, [true, false]],
  ]) {
    it(`reads "${query}" with ${JSON.stringify(dialectOptions)}`, () =>
      expect(settings(query, dialectOptions)).to.deep.equal(expected));
  }

  for (const query of [
    'encrypt=maybe',
    'trustServerCertificate=x',
    'sslProtocol=TLS',
    'serverCertificate=a.pem',
  ])
    it(`refuses ${query} by name`, () => expect(() => settings(query)).to.throw(query.split('=')[0]));
});

const PRELOGIN = 0x12;
const LOGIN = 0x10;
const [ENCRYPTS, CANNOT_ENCRYPT] = ['01', '02'];

function packet(type, body) {
  const header = Buffer.from([type, 1, 0, 0, 0, 0, 1, 0]);
  header.writeUInt16BE(body.length + header.length, 2);
  return Buffer.concat([header, body]);
}

// No SQL Server takes part. This stands in for one up to the login, and notes how that arrived.
describe("tedious's login", function () {
  this.timeout(60_000);
  let files;
  before(async () => (files = await makeCertificates()));
  after(() => files?.remove());

  function serve(socket, encryption, logins) {
    const noteLogin = (how) => (bytes) => {
      if (bytes[0] === LOGIN) logins.push(how);
      socket.destroy();
    };
    socket.write(packet(0x04, Buffer.from(`00000b00060100110001ff100000000000${encryption}`, 'hex')));
    if (encryption === CANNOT_ENCRYPT) return socket.on('data', noteLogin('plain'));
    // The handshake travels inside pre-login packets.
    const inner = new Duplex({
      read() {},
      write: (bytes, _encoding, done) => socket.write(packet(PRELOGIN, bytes), done),
    });
    socket.on('data', (bytes) => inner.push(bytes[0] === PRELOGIN ? bytes.subarray(8) : bytes));
    const identity = { cert: readFileSync(files.serverCert), key: readFileSync(files.serverKey) };
    new TLSSocket(inner, { isServer: true, maxVersion: 'TLSv1.2', ...identity })
      .on('error', () => {})
      .on('data', noteLogin('encrypted'));
  }

  async function attempt(query, encryption) {
    const logins = [];
    const server = createServer((socket) =>
      socket.on('error', () => {}).once('data', () => serve(socket, encryption, logins)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const sequelize = new Sequelize(`mssql://me:pw@127.0.0.1:${server.address().port}/shop?${query}`, {
      retry: { max: 0 },
    });
    try {
      const { message } = await rejection(sequelize.authenticate(), ConnectionError);
      return { message, logins: [...new Set(logins)] };
    } finally {
      await sequelize.close();
      server.close();
    }
  }

  it('is encrypted where the server can', async () => {
    expect((await attempt('encrypt=true', ENCRYPTS)).logins).to.deep.equal(['encrypted']);
  });

  it('is not sent to a server that cannot, if encryption was asked for', async () => {
    expect((await attempt('', CANNOT_ENCRYPT)).logins).to.deep.equal(['plain']);
    const { message, logins } = await attempt('encrypt=true', CANNOT_ENCRYPT);
    expect(message).to.match(/does not support TLS/);
    expect(logins).to.deep.equal([]);
  });

  it('is not sent to a server whose certificate fails a check that was asked for', async () => {
    const { message, logins } = await attempt(`sslrootcert=${files.otherCa}`, ENCRYPTS);
    expect(message).to.match(/unable to verify/);
    expect(logins).to.deep.equal([]);
  });
});
