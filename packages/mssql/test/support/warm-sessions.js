const { dialect } = require('../..');

/**
 * The dialect, but with sessions that outlive their instances. A new Babelfish session spends over a second
 * warming its parser and its catalogue, and the harness makes an instance for every test.
 */
function withWarmSessions() {
  const idle = [];
  let home;

  function createDriver(context) {
    const driver = dialect.createDriver(context);
    async function connect(config) {
      const key = JSON.stringify(config);
      const at = idle.findIndex(
        (each) => each.key === key && each.driver !== driver && each.connection.usable,
      );
      const connection = at < 0 ? await driver.connect(config) : idle.splice(at, 1)[0].connection;
      home ??= config.database;
      let lent = true;
      let tookLock = false;
      return {
        native: connection.native,
        get usable() {
          return lent && connection.usable;
        },
        query(request) {
          tookLock ||= request.sql.includes('sp_getapplock');
          return connection.query(request);
        },
        cursor: (request) => connection.cursor(request),
        cancel: () => connection.cancel(),
        destroy: () => lent && connection.destroy(),
        async close() {
          if (!lent) return;
          lent = false;
          // A session's locks end only with it, and it keeps its database from being dropped.
          const spent = connection.native.inTransaction || tookLock || config.database !== home;
          if (spent) await connection.close();
          else idle.unshift({ key, driver, connection });
          await Promise.all(idle.splice(8).map((each) => each.connection.close()));
        },
      };
    }
    return { connect, describeError: driver.describeError };
  }

  const closeAll = () => Promise.all(idle.splice(0).map((each) => each.connection.close()));
  return { dialect: { ...dialect, createDriver }, closeAll };
}

module.exports = { withWarmSessions };
