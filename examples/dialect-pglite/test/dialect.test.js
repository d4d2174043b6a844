const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { dialect } = require('..');

describe('the PGlite dialect', function () {
  this.timeout(120_000);

  it('is found by its URL, and keeps its data in a folder', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'rowan-pglite-'));
    const withTrees = async (work) => {
      const sequelize = new Sequelize(`pglite://${folder}`, { logging: false });
      try {
        return await work(await sequelize.define('tree', { name: DataTypes.STRING }).sync());
      } finally {
        await sequelize.close();
      }
    };
    try {
      await withTrees((Tree) => Tree.create({ name: 'Rowan' }));
      expect((await withTrees((Tree) => Tree.findOne())).name).to.equal('Rowan');
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('would be told of a part that it lacked', () => {
    expect(() => new Sequelize({ dialect: { ...dialect, createDriver: undefined } })).to.throw(
      /pglite lacks createDriver/,
    );
  });
});
