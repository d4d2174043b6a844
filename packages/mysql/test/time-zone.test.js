const { expect } = require('@rowan-orm/test-harness');
const { onEachServer } = require('./support/servers');

onEachServer('a time zone that the server does not know', (open) => {
  async function warningsOf(timezone) {
    const warnings = [];
    const note = ({ code, message }) => code === 'ROWAN_UNKNOWN_TIME_ZONE' && warnings.push(message);
    process.on('warning', note);
    await open({ timezone }).authenticate();
    process.off('warning', note);
    return warnings;
  }

  it('is warned of where daylight saving would move a TIMESTAMP', async function () {
    const sequelize = open();
    const { moved } = await sequelize.query("SELECT CONVERT_TZ(NOW(), '+00:00', 'Europe/Oslo') AS moved", {
      plain: true,
    });
    if (moved !== null) this.skip();
    await sequelize.query('CREATE TABLE visits (seen DATETIME)');
    expect(await warningsOf('Europe/Oslo')).to.deep.equal([]);
    await sequelize.query('ALTER TABLE visits ADD arrived TIMESTAMP NULL');
    expect(await warningsOf('Asia/Tokyo')).to.deep.equal([]);
    expect(String(await warningsOf('Europe/Oslo'))).to.match(/visits\.arrived.*mysql_tzinfo_to_sql/);
  });
});
