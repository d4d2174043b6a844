// Prints what a library sent, and the server's plan for it.
const { connect, DATABASES } = require('./databases');

const MOST_STATEMENTS = 8;
const MOST_CHARACTERS = 6000;

const cut = (text, length) => (text.length > length ? `${text.slice(0, length)}…` : text);

function planLines(rows) {
  const depths = new Map();
  return rows.map((row) => {
    if (!('detail' in row)) return Object.values(row).join(' | ');
    depths.set(row.id, (depths.get(row.parent) ?? -1) + 1);
    return '  '.repeat(depths.get(row.id)) + row.detail;
  });
}

/** The statement is planned and not run. It goes straight to the driver, with the parameters that it had. */
async function planOf(database, { sql, parameters }) {
  const { explain, run } = DATABASES[database.dialect];
  const sequelize = connect(require('sequelize'), database);
  const connection = await sequelize.connectionManager.getConnection({});
  try {
    return planLines(await run(connection, `${explain} ${sql}`, parameters)).join('\n');
  } catch (error) {
    return `No plan: ${cut(error.message, 300)}`;
  } finally {
    await sequelize.connectionManager.releaseConnection(connection);
    await sequelize.close();
  }
}

async function printStatements(database, title, { statements }, withPlans) {
  const lines = [`-- ${title}: ${statements.length} statement${statements.length === 1 ? '' : 's'}`];
  for (const statement of statements.slice(0, MOST_STATEMENTS)) {
    lines.push(cut(statement.sql, MOST_CHARACTERS));
    if (statement.parameters.length > 0) lines.push(`-- ${cut(JSON.stringify(statement.parameters), 300)}`);
    if (withPlans && /^\W*(SELECT|WITH|UPDATE|DELETE)/i.test(statement.sql))
      lines.push((await planOf(database, statement)).replace(/^/gm, '--   '));
  }
  console.log(`\n\`\`\`sql\n${lines.join('\n')}\n\`\`\``);
}

module.exports = { printStatements };
