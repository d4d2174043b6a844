// The test of the examples has to fail on a page that is wrong.
const { expect, rejection } = require('@rowan-orm/test-harness');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const { typeErrors } = require('./support/check-types');
const { readPage } = require('./support/read-page');
const { Project } = require('./support/run-page');

const block = (language, text) => `\`\`\`${language}\n${text}\n\`\`\`\n\n`;
const NOT_RUN = '<!-- not run: a reason -->\n\n';

const FAULTS = {
  'other output': [block('js', 'console.log(1);') + block('text', '2'), /line 1 prints/],
  'other output in a comment': [block('js', 'console.log(1); // 2'), /line 1 prints/],
  'output that is not shown': [block('js', 'console.log(1);'), /line 1 prints/],
  'a program that throws': [block('js', "throw new Error('broken');"), /broken/],
  'a block in an unknown language': [block('yaml', 'a: 1'), /Nothing checks the block on line 1/],
  'an indented block': ['    console.log(1);\n', /Nothing checks/],
  'output of nothing': [block('sql', 'SELECT 1;'), /follows nothing/],
  'output of what is not run': [NOT_RUN + block('js', '1;') + block('text', '1'), /follows nothing/],
  'a file that nothing loads': [block('js', '// idle.js\nmodule.exports = 1;'), /Nothing loads idle.js/],
  'a command that it cannot run': [block('sh', 'make'), /cannot run "make"/],
  'a command that fails': [block('sh', 'node missing.js'), /Cannot find module/],
  "a command's other output": [block('sh', 'node -p 1') + block('text', '2'), /commands on line 1 print/],
  'a script that does not exist': [NOT_RUN + block('sh', 'npm run missing'), /property 'missing'/],
};

describe('the checker of examples', function () {
  this.timeout(120_000);
  let folder, project;
  const follow = async (page) => project.follow(readPage(page).steps);

  beforeEach(() => {
    folder = temporaryFolder('checker');
    project = new Project(folder.path);
  });

  afterEach(() => folder.remove());

  for (const [fault, [page, message]] of Object.entries(FAULTS)) {
    it(`refuses ${fault}`, () => rejection(follow(page), message));
  }

  it('finds a type error in a block that is not run, on its line of the page', async () => {
    await follow(block('js', 'const one = 1;') + NOT_RUN + block('js', 'one.trim();'));
    expect(typeErrors(project.sources)).to.match(/\(8,5\): error TS2339/);
  });
});
