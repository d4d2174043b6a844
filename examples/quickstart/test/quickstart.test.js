const { execFile } = require('node:child_process');
const { join } = require('node:path');
const { promisify } = require('node:util');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');

const STORY = `Shelved 5 titles, 6 copies in all.

The first two authors, with their books:
  Bram Stoker: Dracula
  Jane Austen: Emma, Persuasion
  (2 of 3)

Signing up members:
  Ines has card 1, and Omar has card 2
  Pat is refused: Validation isEmail on email failed

Lending, one transaction a loan:
  Ines borrows Frankenstein
  Omar borrows Emma
  Omar's loan is rolled back: no copy of Frankenstein is left

On loan:
  Ines has Frankenstein by Mary Shelley until 2030-05-01
  Omar has Emma by Jane Austen until 2030-05-01

Still on the shelf from before 1820: Emma, Persuasion
`;

async function quickstart(url) {
  const env = { ...process.env, DATABASE_URL: url };
  return (await promisify(execFile)(process.execPath, [join(__dirname, '../index.mjs')], { env })).stdout;
}

describe('the quickstart', () => {
  it('runs in memory', async () => {
    expect(await quickstart('')).to.equal(`Created the tables on sqlite.\n${STORY}`);
  });

  for (const server of ['postgres', 'mariadb']) {
    it(`runs twice on ${server}`, async function () {
      const database = await findDatabaseOrSkip(server, this.timeout(180_000));
      try {
        await quickstart(database.url);
        expect(await quickstart(database.url)).to.equal(`Created the tables on ${server}.\n${STORY}`);
      } finally {
        await database.stop();
      }
    });
  }

  it('explains a URL that it cannot use, without a stack', async () => {
    const error = await rejection(quickstart('nonsense'));
    expect(error.code).to.equal(1);
    expect(error.stderr)
      .to.match(/URL/)
      .and.not.match(/^\s+at /m);
  });
});
