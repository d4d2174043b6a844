const { readFileSync } = require('node:fs');
const { ConnectionError, Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const {
  makeCertificates,
  NoDatabaseError,
  startProxy,
  startServer,
} = require('@rowan-orm/test-harness/servers');

const SESSION = 'SELECT ssl, client_dn FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
const TLS_REQUEST = '0000000804d2162f';
const UNTRUSTED = /self.signed|unable to verify/;
const WRONG_NAME = /does not match/;

describe('TLS to PostgreSQL', function () {
  this.timeout(120_000);
  let files, secure, plain, ca;
  const cleanUps = [];

  before(async function () {
    files = await makeCertificates();
    ca = readFileSync(files.ca, 'utf8');
    const settings = [
      'ssl=on',
      `ssl_cert_file=${files.serverCert}`,
      `ssl_key_file=${files.serverKey}`,
      `ssl_ca_file=${files.ca}`,
    ];
    try {
      secure = await startServer('postgres', { args: settings.flatMap((each) => ['-c', each]) });
      plain = await startServer('postgres');
    } catch (error) {
      if (error instanceof NoDatabaseError && process.env.ROWAN_REQUIRE_SERVERS !== '1') this.skip();
      throw error;
    }
  });
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });
  after(async () => {
    await Promise.all([secure?.stop(), plain?.stop()]);
    files?.remove();
  });

  function open(query, options, url = secure.url) {
    const sequelize = new Sequelize(`${url}?${query}`, { logging: false, ...options });
    cleanUps.push(() => sequelize.close());
    return sequelize;
  }
  const session = (...args) => open(...args).query(SESSION, { plain: true, type: 'SELECT' });
  const isEncrypted = async (...args) => (await session(...args)).ssl;
  const withSsl = (ssl) => ({ dialectOptions: { ssl } });
  const byName = () => secure.url.replace('127.0.0.1', 'localhost');
  function setVariable(name, value) {
    if (!(name in process.env)) cleanUps.push(() => delete process.env[name]);
    process.env[name] = value;
  }

  for (const query of ['', 'ssl=0', 'ssl=false', 'ssl=', 'sslmode=disable', 'ssl-mode=DISABLED'])
    it(`is off with "${query}"`, async () => expect(await isEncrypted(query)).to.equal(false));

  for (const query of [
    'ssl=1',
    'ssl=true',
    'ssl=require',
    'tls=true',
    'sslmode=require',
    'sslMode=VERIFY_IDENTITY',
    'ssl-mode=verify-ca',
  ]) {
    it(`is on, and checks the certificate, with ${query}`, async () => {
      expect(await isEncrypted(`${query}&sslrootcert=${files.ca}`)).to.equal(true);
      await rejection(session(query), UNTRUSTED);
      await rejection(session(query, {}, plain.url), /does not support SSL/);
    });
  }

  for (const query of ['ssl=no-verify', 'sslmode=no-verify', 'sslmode=require&uselibpqcompat=true'])
    it(`only encrypts with ${query}`, async () => expect(await isEncrypted(query)).to.equal(true));

  it("checks the server's name, unless verify-ca has libpq's meaning", async () => {
    const trusting = `sslrootcert=${files.ca}`;
    await rejection(session(`${trusting}&sslmode=verify-full`, {}, byName()), WRONG_NAME);
    expect(await isEncrypted(`${trusting}&sslmode=verify-ca&uselibpqcompat=true`, {}, byName())).to.equal(
      true,
    );
    await rejection(session(`sslmode=verify-full&sslrootcert=${files.otherCa}`), UNTRUSTED);
  });

  for (const ssl of [null, undefined, false, '', {}, { rejectUnauthorized: false }]) {
    it(`holds to verify-full against ssl: ${JSON.stringify(ssl)}`, async () => {
      await rejection(session('sslmode=verify-full', withSsl(ssl)), UNTRUSTED);
      await rejection(session('sslmode=verify-full', { ssl }), UNTRUSTED);
      expect(await isEncrypted(`sslmode=verify-full&sslrootcert=${files.ca}`, withSsl(ssl))).to.equal(true);
    });
  }

  it('holds to the options against a URL that asks for less', async () => {
    for (const query of ['ssl=false', 'ssl=true', 'sslmode=disable', 'sslmode=no-verify'])
      expect(await isEncrypted(query, withSsl({ ca })), query).to.equal(true);
    await rejection(session('ssl=no-verify', withSsl({ ca: readFileSync(files.otherCa) })), UNTRUSTED);
    await rejection(session('sslmode=disable', { dialectOptions: { sslmode: 'verify-full' } }), UNTRUSTED);
    await rejection(session('ssl=0', { ssl: true }), UNTRUSTED);
    const dialectOptions = { ssl: true, connectionString: `${secure.url}?sslmode=disable` };
    await rejection(session('', { dialectOptions }), UNTRUSTED);
  });

  it('lets the options waive the checks of sslmode=require', async () => {
    expect(
      await isEncrypted('sslmode=require', withSsl({ require: true, rejectUnauthorized: false })),
    ).to.equal(true);
  });

  it("shows the client's certificate on every connection", async () => {
    const ssl = { ca, cert: readFileSync(files.clientCert), key: readFileSync(files.clientKey) };
    const named = `sslrootcert=${files.ca}&sslcert=${files.clientCert}&sslkey=${files.clientKey}`;
    for (const args of [[named], ['', withSsl(ssl)], ['sslmode=verify-full', withSsl(ssl)]])
      expect((await session(...args)).client_dn).to.equal('/CN=rowan-client');
  });

  for (const query of [
    'sslmode=verify',
    'sslmode=true',
    'ssl=maybe',
    'ssl={',
    'sslfactory=x',
    'ssl[ca]=x',
    'encrypt=true',
    'channel_binding=x',
    'gssencmode=require',
    'sslrootcert=missing.pem',
  ]) {
    it(`refuses ${query} by name`, async () => {
      const error = await rejection(session(query), ConnectionError);
      expect(error.message).to.include(query.split('=')[0]);
    });
  }

  it('takes the environment where the options are silent', async () => {
    setVariable('PGSSLMODE', 'verify-full');
    await rejection(session('', withSsl(null)), UNTRUSTED);
    expect(await isEncrypted('sslmode=disable')).to.equal(false);
    setVariable('PGSSLROOTCERT', files.ca);
    expect([await isEncrypted(''), await isEncrypted('sslmode=verify-full')]).to.deep.equal([true, true]);
    setVariable('PGSSLMODE', 'verify');
    await rejection(session(''), /sslmode is not understood/);
  });

  it('gives the servers of replication their own parameters over the shared ones', async () => {
    const reading = (read, options) => session('', { replication: { write: {}, read }, ...options });
    expect((await reading(`${secure.url}?sslmode=no-verify`)).ssl).to.equal(true);
    for (const read of [`${secure.url}?ssl=true`, withSsl(null), withSsl(undefined)])
      expect((await reading(read, withSsl({ ca }))).ssl).to.equal(true);
    expect((await reading(withSsl(false), withSsl({ ca }))).ssl).to.equal(false);
  });

  it('binds the login to the channel, or does not log in', async () => {
    const query = 'sslmode=no-verify&channel_binding=require';
    for (const [role, method] of [
      ['modern', 'scram-sha-256'],
      ['old', 'md5'],
    ])
      await open('').query(
        `SET password_encryption = '${method}'; CREATE ROLE ${role} LOGIN PASSWORD '${role}'`,
      );
    const [modern, url] = ['modern', 'old'].map((role) =>
      secure.url.replace(/\/\/.*@/, `//${role}:${role}@`),
    );
    expect(await isEncrypted(query, {}, modern)).to.equal(true);
    await rejection(session(query, {}, url), /channel_binding/);
    expect(await isEncrypted('sslmode=no-verify&channel_binding=prefer', {}, url)).to.equal(true);
  });

  it('carries the request that cancels a statement', async () => {
    const proxy = await startProxy(secure.options);
    cleanUps.push(() => proxy.stop());
    const url = secure.url.replace(`:${secure.options.port}/`, `:${proxy.address.port}/`);
    const sequelize = open(`sslmode=verify-full&sslrootcert=${files.ca}`, { pool: { max: 1 } }, url);
    const backend = () => sequelize.query('SELECT pg_backend_pid()', { plain: true });
    const before = await backend();
    await rejection(sequelize.query('SELECT pg_sleep(60)', { timeout: 100 }), /time/i);
    expect(await backend()).to.deep.equal(before);
    expect(proxy.openings.length).to.be.above(1);
    for (const bytes of proxy.openings) expect(bytes.toString('hex')).to.equal(TLS_REQUEST);
  });

  it('is started directly, for that request too, where the server can', async function () {
    if (parseInt(await open('').databaseVersion()) < 17) this.skip();
    const sequelize = open(`sslnegotiation=direct&sslrootcert=${files.ca}`, { pool: { max: 1 } });
    const backend = () => sequelize.query('SELECT pg_backend_pid()', { plain: true });
    const before = await backend();
    await rejection(sequelize.query('SELECT pg_sleep(60)', { timeout: 100 }), /time/i);
    expect(await backend()).to.deep.equal(before);
  });

  it('keeps a parameter that looks like a truth as text', async () => {
    const answer = await open('application_name=true').query(
      "SELECT current_setting('application_name') AS name",
      { plain: true },
    );
    expect(answer.name).to.equal('true');
  });

  // Mocha fails the test on an error that is thrown outside a promise.
  it('connects or rejects, whatever the value of a parameter', async () => {
    const names = `application_name binary client_encoding connection connectionTimeoutMillis database enableChannelBinding
      fallback_application_name keepAlive keepAliveInitialDelayMillis lock_timeout options password pipeline Promise
      query_timeout replication scramMaxIterations ssl sslnegotiation statement_timeout stream types user`;
    for (const name of names.split(/\s+/)) {
      for (const value of ['true', '-1', 'x', '{}']) {
        const sequelize = open(`${name}=${value}`);
        await sequelize.authenticate().catch((error) => expect(error.name, name).to.match(/^Sequelize/));
        await sequelize.close();
      }
    }
  });
});
