// Runs and type-checks every code block of every page. CONTRIBUTING.md gives the rules, under "The manual".
const { readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');
const { pages, root } = require('../pages');
const { typeErrors } = require('./support/check-types');
const { commentExamples } = require('./support/comment-examples');
const { emptyDatabase, stopServers } = require('./support/databases');
const { CODE, readPage } = require('./support/read-page');
const { Project } = require('./support/run-page');

function summaryOf(blocks) {
  const notRun = blocks.filter(({ reason }) => reason);
  const typed = notRun.filter(({ language }) => CODE.includes(language));
  return [
    `${blocks.length} blocks: ${blocks.length - notRun.length} run or compared, ${typed.length} only type-checked, ` +
      `${notRun.length - typed.length} neither.`,
    ...notRun.map(({ page, line, reason }) => `  ${page}:${line} is not run: ${reason}`),
  ].join('\n');
}

describe('the examples of the manual', function () {
  this.timeout(300_000);
  const projects = [];
  const followed = [];
  let folder;

  before(() => {
    folder = temporaryFolder('manual');
  });

  after(async () => {
    await stopServers();
    folder.remove();
    console.log(`\n${summaryOf(followed)}`);
  });

  for (const page of pages) {
    it(`${page} does what it shows`, async function () {
      const { database, blocks, steps } = readPage(readFileSync(join(root, page), 'utf8'));
      const databaseUrl = database && (await emptyDatabase(database, this));
      const home = page.startsWith('examples/') ? dirname(page) : '.';
      const project = new Project(join(folder.path, page), { databaseUrl, home });
      projects.push(project);
      await project.follow(steps);
      followed.push(...blocks.map((block) => ({ ...block, page })));
    });
  }

  // This comes last, since some examples import files that a command wrote.
  it('those examples, and the ones in doc comments, pass the type checker', () => {
    const inComments = commentExamples(new Project(join(folder.path, 'comments')).folder);
    expect(inComments).not.to.be.empty;
    const errors = typeErrors([...projects.flatMap(({ sources }) => sources), ...inComments]);
    expect(errors === '', errors).to.equal(true);
  });
});
