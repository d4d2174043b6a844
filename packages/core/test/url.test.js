const { expect } = require('chai');
const fc = require('fast-check');
const { parseServerUrl } = require('../dist/internals');

const SEEDED = { seed: 12, numRuns: Number(process.env.ROWAN_FUZZ_RUNS ?? 300) };

describe('connection URLs', () => {
  const parts = { username: 'ada', host: 'db', port: '1', database: 'shop' };
  for (const [url, expected] of [
    ['x://ada:pw@db:1/shop', { ...parts, password: 'pw' }],
    ['x://ada:p%40%2F%C3%A9@db:1/shop', { ...parts, password: 'p@/é' }],
    ['x://ada:p@s:s/w#r?d%@db:1/shop', { ...parts, password: 'p@s:s/w#r?d%' }],
    ['x://ada:a?b=c@db:1/shop', { ...parts, password: 'a?b=c' }],
    ['x://ada@[::1]/shop', { username: 'ada', host: '::1', database: 'shop' }],
    ['x://db?user=a@b&ssl=true', { host: 'db', dialectOptions: { user: 'a@b', ssl: true } }],
    ['x:///shop?host=/run/db', { host: '/run/db', database: 'shop', dialectOptions: { host: '/run/db' } }],
    ['x://db?options={"encrypt":true}', { host: 'db', dialectOptions: { options: { encrypt: true } } }],
  ]) {
    it(`reads ${url}`, () => expect(parseServerUrl(url)).to.deep.equal(expected));
  }

  for (const [url, problem] of [
    ['//ada:secret@db', /does not start with the name of a dialect/],
    ['x:ada:secret@db', /not followed by \/\//],
    ['x://ada:secret', /port is not a number/],
    ['x://ada:secret@db:99999', /port is not a number/],
  ]) {
    it(`refuses ${url} without quoting it`, () => {
      expect(() => parseServerUrl(url))
        .to.throw(problem)
        .and.have.property('message')
        .that.does.not.include('secret');
    });
  }

  it('gives back any encoded user, password and database', () => {
    const text = fc.string({ unit: 'grapheme', minLength: 1 });
    const property = fc.property(text, text, text, (username, password, database) => {
      const [user, secret, name] = [username, password, database].map(encodeURIComponent);
      expect(parseServerUrl(`x://${user}:${secret}@db/${name}`)).to.deep.equal({
        username,
        password,
        database,
        host: 'db',
      });
    });
    fc.assert(property, SEEDED);
  });

  it('reads any text or refuses it in its own words', () => {
    const marks = fc.constantFrom(...':/?#@[]%=&1a', '%ff', '__proto__=', 'options={');
    const property = fc.property(fc.array(marks, { maxLength: 20 }), (rest) => {
      let config;
      try {
        config = parseServerUrl(`x://${rest.join('')}`);
      } catch (error) {
        return error.message.startsWith('The connection URL is not valid');
      }
      return (
        Object.getPrototypeOf(config.dialectOptions ?? {}) === Object.prototype && !(config.port > 65535)
      );
    });
    fc.assert(property, SEEDED);
  });
});
