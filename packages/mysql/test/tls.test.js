const { readFileSync } = require('node:fs');
const { ConnectionError, Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const {
  makeCertificates,
  NoDatabaseError,
  startProxy,
  startServer,
} = require('@rowan-orm/test-harness/servers');

const UNTRUSTED = /self.signed|unable to verify/i;
const WRONG_NAME = /does not match/;
const NO_TLS = /does not support secure|ssl not enabled/;
/** The bit by which a client's first packet asks for TLS. */
const CLIENT_SSL = 0x800;

/** Some builds of MySQL 5.7 stop at TLS 1.1, which Node refuses. */
async function speaksCurrentTls({ url }) {
  const sequelize = new Sequelize(`${url}?allowPublicKeyRetrieval=true`, { logging: false });
  try {
    const { versions } = await sequelize.query('SELECT @@tls_version AS versions', {
      plain: true,
      type: 'SELECT',
    });
    return /TLSv1\.[23]/.test(versions);
  } finally {
    await sequelize.close();
  }
}

for (const server of ['mariadb', 'mysql']) {
  describe(`TLS to ${server}`, function () {
    this.timeout(180_000);
    let files, secure, plain, ca;
    const cleanUps = [];

    before(async function () {
      files = await makeCertificates();
      ca = readFileSync(files.ca, 'utf8');
      try {
        secure = await startServer(server, {
          args: [`--ssl-ca=${files.ca}`, `--ssl-cert=${files.serverCert}`, `--ssl-key=${files.serverKey}`],
        });
        // MySQL makes a certificate for itself, and goes without TLS only if it cannot read the one it is given.
        plain = await startServer(server, {
          args: server === 'mysql' ? [`--ssl-cert=${files.ca}.missing`] : ['--skip-ssl'],
        });
      } catch (error) {
        if (error instanceof NoDatabaseError && process.env.ROWAN_REQUIRE_SERVERS !== '1') this.skip();
        throw error;
      }
      if (!(await speaksCurrentTls(plain))) this.skip();
    });
    afterEach(async () => {
      for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    });
    after(async () => {
      await Promise.all([secure?.stop(), plain?.stop()]);
      files?.remove();
    });

    for (const dialect of ['mariadb', 'mysql']) {
      describe(`through the dialect ${dialect}`, () => {
        const urlOf = (url, query) => `${url.replace(/^\w+/, dialect)}?allowPublicKeyRetrieval=true&${query}`;
        function open(query, options, url = secure.url) {
          const sequelize = new Sequelize(urlOf(url, query), { logging: false, ...options });
          cleanUps.push(() => sequelize.close());
          return sequelize;
        }
        async function isEncrypted(...args) {
          const status = await open(...args).query("SHOW STATUS LIKE 'Ssl_cipher'", {
            plain: true,
            type: 'SELECT',
          });
          return status.Value !== '';
        }
        const withSsl = (ssl) => ({ dialectOptions: { ssl } });
        const byName = () => secure.url.replace('127.0.0.1', 'localhost');

        it('is off unless asked for', async () => {
          for (const query of ['', 'ssl=0', 'ssl=false', 'useSSL=false', 'ssl-mode=DISABLED'])
            expect(await isEncrypted(query), query).to.equal(false);
        });

        for (const query of [
          'sslmode=require',
          'ssl-mode=REQUIRED',
          'sslMode=REQUIRED',
          'ssl={"rejectUnauthorized":false}',
        ]) {
          it(`encrypts with ${query}`, async () => {
            expect([await isEncrypted(query), await isEncrypted(query, withSsl(null))]).to.deep.equal([
              true,
              true,
            ]);
            await rejection(isEncrypted(query, {}, plain.url), NO_TLS);
          });
        }

        for (const query of [
          'ssl=true',
          'ssl=1',
          'tls=true',
          'sslaccept=strict',
          'ssl-mode=VERIFY_IDENTITY',
          'sslmode=verify-full',
        ]) {
          it(`checks the certificate and its name with ${query}`, async () => {
            expect(await isEncrypted(`${query}&ssl-ca=${files.ca}`)).to.equal(true);
            await rejection(isEncrypted(query), UNTRUSTED);
            await rejection(isEncrypted(`${query}&ssl-ca=${files.ca}`, {}, byName()), WRONG_NAME);
          });
        }

        it('checks only the issuer with VERIFY_CA, or with REQUIRED and a CA', async () => {
          for (const mode of ['VERIFY_CA', 'REQUIRED']) {
            expect(await isEncrypted(`ssl-mode=${mode}&ssl-ca=${files.ca}`, {}, byName())).to.equal(true);
            await rejection(isEncrypted(`ssl-mode=${mode}&ssl-ca=${files.otherCa}`), UNTRUSTED);
          }
        });

        it('takes what the server has with PREFERRED', async () => {
          expect(await isEncrypted('ssl-mode=PREFERRED')).to.equal(true);
          expect(await isEncrypted('ssl-mode=PREFERRED', {}, plain.url)).to.equal(false);
          await rejection(isEncrypted('ssl-mode=PREFERRED', withSsl({ ca }), plain.url), NO_TLS);
        });

        it('holds to the stricter of the URL and the options', async () => {
          for (const ssl of [null, false, { rejectUnauthorized: false }])
            await rejection(isEncrypted('ssl-mode=VERIFY_IDENTITY', withSsl(ssl)), UNTRUSTED);
          await rejection(isEncrypted('ssl-mode=VERIFY_IDENTITY', withSsl({ ca }), byName()), WRONG_NAME);
          for (const query of ['ssl=false', 'ssl-mode=DISABLED'])
            expect(await isEncrypted(query, withSsl({ rejectUnauthorized: false })), query).to.equal(true);
          await rejection(isEncrypted('', { ssl: true, ...withSsl(null) }), UNTRUSTED);
          await rejection(isEncrypted('ssl=Amazon RDS'), UNTRUSTED);
        });

        it("reads the parameters of a replica's URL", async () => {
          const replication = { write: {}, read: urlOf(secure.url, 'ssl-mode=REQUIRED') };
          expect(await isEncrypted('', { replication })).to.equal(true);
        });

        it('refuses by name what it does not understand', async () => {
          for (const query of [
            'ssl-mode=STRICT',
            'ssl=maybe',
            'sslaccept=x',
            'ssl-capath=x',
            'tls-version=TLSv1.3',
          ]) {
            const error = await rejection(isEncrypted(query), ConnectionError);
            expect(error.message).to.include(query.split('=')[0]);
          }
        });

        it('carries the connection that stops a statement', async () => {
          const proxy = await startProxy(secure.options);
          cleanUps.push(() => proxy.stop());
          const url = secure.url.replace(`:${secure.options.port}/`, `:${proxy.address.port}/`);
          const sequelize = open(`sslmode=verify-full&ssl-ca=${files.ca}`, { pool: { max: 1 } }, url);
          const session = () => sequelize.query('SELECT CONNECTION_ID()', { plain: true });
          const before = await session();
          const slow = 'SELECT 1 FROM (SELECT 1 UNION SELECT 2) AS two WHERE SLEEP(60)';
          await rejection(sequelize.query(slow, { timeout: 100 }), /time/i);
          expect(await session()).to.deep.equal(before);
          expect(proxy.openings.map((bytes) => bytes.readUInt32LE(4) & CLIENT_SSL)).to.deep.equal([
            CLIENT_SSL,
            CLIENT_SSL,
          ]);
        });

        // Mocha fails the test on an error that is thrown outside a promise.
        it('connects or rejects, whatever the value of a parameter', async () => {
          const names = `authPlugins authSwitchHandler charset charsetNumber collation compress connectAttributes connectTimeout
            database dateStrings flags infileStreamFactory initSql isServer keepAliveDelay keepAliveInitialDelay logger
            maxAllowedPacket maxPreparedStatements password password2 passwordSha1 pipelining pool prepareCacheLength
            queryFormat queryTimeout restrictedAuth sessionVariables socketTimeout ssl stream timezone typeCast user`;
          const { error: warn } = console;
          cleanUps.push(() => (console.error = warn));
          // mysql2 prints a warning for each of the other library's options.
          console.error = () => {};
          for (const name of names.split(/\s+/)) {
            for (const value of ['true', '-1', 'x', '{}']) {
              const sequelize = open(`${name}=${value}`, { pool: { acquire: 3000 } });
              await sequelize
                .authenticate()
                .catch((error) => expect(error.name, `${name}=${value}`).to.match(/^Sequelize/));
              await sequelize.close();
            }
          }
        });
      });
    }
  });
}
