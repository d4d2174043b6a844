const { join } = require('node:path');
const { expect, featureTables, loadTargets } = require('@rowan-orm/test-harness');

describe('the tables of features', () => {
  it('have one column for a database, however many drivers reach it', async () => {
    const targets = loadTargets(join(__dirname, '../../sqlite'));
    const lines = (await featureTables([targets[0], targets[0]])).split('\n');
    expect(lines.filter((line) => line.startsWith('## '))).to.eql([
      '## Capabilities',
      '## Data types',
      '## Operators',
    ]);
    expect(lines[2]).to.match(/^\| +\| SQLite \d+\.\d+ \|$/);
    expect(lines).to.include.members([
      '| `returning.insert` | yes |',
      '| `rowLocks` | - |',
      '| `JSON` | yes |',
      '| `iLike` | - |',
    ]);
  });
});
