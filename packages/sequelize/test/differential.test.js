// Drawn programs must do on the drop-in what they do on Sequelize 6. `npm run differential` runs more of them.
const { subscribe, unsubscribe } = require('node:diagnostics_channel');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');
const { compareSeeds, describeDifference } = require('./differential/compare');
const { DATABASES } = require('./differential/databases');

const PROGRAMS = { sqlite: 200, postgres: 80, mariadb: 80 };

for (const [name, count] of Object.entries(PROGRAMS)) {
  describe(`drawn programs on ${name}`, function () {
    this.timeout(600_000);
    let server, database;

    before(async function () {
      server = name === 'sqlite' ? undefined : await findDatabaseOrSkip(name, this);
      database = await DATABASES[name](server?.url);
    });

    after(async () => {
      await database?.close();
      await server?.stop();
    });

    async function expectAgreement(seeds) {
      const { agreed, differences } = await compareSeeds(database, seeds);
      expect(differences.map(describeDifference).join('\n')).to.equal('');
      expect(agreed, 'steps that were compared').to.be.above(4 * seeds.count);
    }

    it("give Sequelize's results, hook calls, rows and schemas", () => expectAgreement({ from: 1, count }));

    it("give them under corrections: 'report' too", async () => {
      let reports = 0;
      const note = () => reports++;
      subscribe('rowan:correction', note);
      try {
        await expectAgreement({ from: 1, count: count / 4, options: { corrections: 'report' } });
      } finally {
        unsubscribe('rowan:correction', note);
      }
      expect(reports).to.be.above(0);
    });

    it('are seen to differ when the corrections are on', async () => {
      const { differences } = await compareSeeds(database, {
        from: 1,
        count: 10,
        options: { corrections: true },
      });
      expect(differences).not.to.be.empty;
    });
  });
}
