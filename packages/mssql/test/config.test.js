const { expect } = require('chai');
const { tediousConfig } = require('../dist/driver/config');

const configWith = (dialectOptions, host = 'db') =>
  tediousConfig({ host, port: '1433', database: 'shop', username: 'me', password: 'pw', dialectOptions });

describe("tedious's configuration", () => {
  it('logs in with the name and password, as Sequelize 6 does', () => {
    expect(configWith()).to.eql({
      server: 'db',
      authentication: { type: 'default', options: { userName: 'me', password: 'pw' } },
      options: { database: 'shop', port: 1433, trustServerCertificate: true },
    });
  });

  it("takes Sequelize 6's nested options and authentication", () => {
    const { options, authentication } = configWith({
      options: { encrypt: 'strict', trustServerCertificate: false },
      authentication: { type: 'azure-active-directory-access-token', options: { token: 't' } },
    });
    expect(options).to.include({ encrypt: 'strict', trustServerCertificate: false });
    expect(authentication).to.nested.include({
      type: 'azure-active-directory-access-token',
      'options.token': 't',
    });
  });

  it("takes Sequelize 4's flat options, where a domain means NTLM", () => {
    const { options, authentication } = configWith({ requestTimeout: 5000, domain: 'CORP' });
    expect(options).to.include({ requestTimeout: 5000 }).and.not.have.property('domain');
    expect(authentication).to.eql({
      type: 'ntlm',
      options: { userName: 'me', password: 'pw', domain: 'CORP' },
    });
  });

  it("reads a URL's parameters as the types that tedious wants", () => {
    const { options } = configWith({ encrypt: 'false', requestTimeout: '90', appName: '2024' });
    expect(options).to.include({ encrypt: false, requestTimeout: 90, appName: '2024' });
  });

  it('gives a named instance no port', () => {
    const named = { instanceName: 'EXPRESS', port: undefined };
    expect(configWith({ options: { instanceName: 'EXPRESS' } }).options).to.include(named);
    expect(configWith({}, 'db\\EXPRESS').options).to.include(named);
    expect(configWith({}, 'db\\EXPRESS').server).to.equal('db');
  });

  it('refuses an option that would change the shape of rows', () => {
    expect(() => configWith({ options: { useColumnNames: true } })).to.throw(/useColumnNames/);
  });
});
