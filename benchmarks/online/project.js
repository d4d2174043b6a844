// An application with orders and customers, which the real command migrates.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const COMMAND = join(__dirname, '../../packages/cli/bin/rowan.js');

/** The new column differs from row to row, so no database can add it in the catalogue alone. */
function modelsText(randomUuid) {
  const added = (text) => (randomUuid ? text : '');
  return `module.exports = (sequelize, DataTypes) => {
  const { literal } = sequelize.Sequelize;
  sequelize.define('customer', { name: DataTypes.STRING }, { timestamps: false });
  return sequelize.define(
    'order',
    {
      customer: { type: DataTypes.INTEGER, ${added("references: { model: 'customers', key: 'id' }")} },
      total: DataTypes.INTEGER,
      ${added(`token: { type: DataTypes.UUID, allowNull: false, defaultValue: literal('${randomUuid}') },`)}
    },
    {
      timestamps: false,
      ${added("indexes: [{ fields: ['customer', 'total'] }],")}
      ${added("checks: [{ name: 'orders_paid', where: literal('total >= 0') }],")}
    },
  );
};
`;
}

class Project {
  constructor(url, verbose) {
    this.folder = mkdtempSync(join(tmpdir(), 'rowan-online-'));
    this.env = { ...process.env, DATABASE_URL: url, NODE_ENV: 'production' };
    this.verbose = verbose;
  }

  /** With SQL for a random UUID, they also have an index, a foreign key, a check and a required column. */
  writeModels(randomUuid) {
    writeFileSync(join(this.folder, 'models/shop.js'), modelsText(randomUuid));
  }

  async rowan(...args) {
    const child = spawn(process.execPath, [COMMAND, ...args], { cwd: this.folder, env: this.env });
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => (this.verbose ? process.stderr.write(text) : (output += text)));
    const [status] = await once(child, 'close');
    if (status !== 0) throw new Error(`rowan ${args.join(' ')} exited with ${status}.\n${output}`);
  }

  remove() {
    rmSync(this.folder, { recursive: true });
  }
}

module.exports = { Project };
