// Drawn programs must do on the drop-in what they do on Sequelize 6. `npm run differential` runs more of them.
const { subscribe, unsubscribe } = require('node:diagnostics_channel');
const { findDatabaseOrSkip, skipWithout } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');
const { compareSeeds, describeDifference } = require('./differential/compare');
const { openDatabases } = require('./differential/databases');
const { times } = require('./differential/dice');

const PROGRAMS = { sqlite: 160, postgres: 60, mariadb: 60 };

const firstSeeds = (count) => times(count, (at) => at + 1);

for (const [name, count] of Object.entries(PROGRAMS)) {
  describe(`drawn programs on ${name}`, function () {
    this.timeout(600_000);
    let server, databases;

    before(async function () {
      if (name === 'sqlite') skipWithout('sqlite3', this);
      server = name === 'sqlite' ? undefined : await findDatabaseOrSkip(name, this);
      databases = await openDatabases(name, server ? [server.url] : []);
    });

    after(async () => {
      for (const database of databases ?? []) await database.close();
      await server?.stop();
    });

    async function expectAgreement(seeds, options) {
      const { agreed, differences } = await compareSeeds(databases, { seeds, options });
      expect(differences.map(describeDifference).join('\n')).to.equal('');
      expect(agreed, 'steps that were compared').to.be.above(4 * seeds.length);
    }

    it("give Sequelize's results, hook calls, rows and schemas", () => expectAgreement(firstSeeds(count)));

    it("give them under corrections: 'report' too", async () => {
      let reports = 0;
      const note = () => reports++;
      subscribe('rowan:correction', note);
      try {
        await expectAgreement(firstSeeds(count / 4), { corrections: 'report' });
      } finally {
        unsubscribe('rowan:correction', note);
      }
      expect(reports).to.be.above(0);
    });

    it('are seen to differ when the corrections are on', async () => {
      const { differences } = await compareSeeds(databases, {
        seeds: firstSeeds(10),
        options: { corrections: true },
      });
      expect(differences).not.to.be.empty;
    });
  });
}
