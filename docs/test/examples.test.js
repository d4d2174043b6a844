// A page's `ts` blocks are one program, and its `text` blocks are what that program prints.
const { spawnSync } = require('node:child_process');
const { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { expect } = require('chai');

const PAGES = ['getting-started', 'models', 'querying', 'instances', 'associations', 'eager-loading', 'scopes', 'hooks'];

function blocksOf(page, language) {
  const markdown = readFileSync(join(__dirname, '..', `${page}.md`), 'utf8');
  return [...markdown.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code).join('');
}

describe('the examples of the manual', function () {
  this.timeout(180_000);
  let folder, compiled;
  const node = (...args) => spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });

  before(() => {
    // The programs must be inside the checkout to find its packages.
    const cache = join(__dirname, '../../node_modules/.cache');
    mkdirSync(cache, { recursive: true });
    folder = mkdtempSync(join(cache, 'manual-'));
    for (const page of PAGES) writeFileSync(join(folder, `${page}.mts`), blocksOf(page, 'ts'));
    const compilerOptions = { strict: true, target: 'es2023', module: 'nodenext', types: ['node'], skipLibCheck: true };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: PAGES.map((page) => `${page}.mts`) }));
    compiled = node(require.resolve('typescript/bin/tsc'));
  });

  after(() => rmSync(folder, { recursive: true, force: true }));

  it('pass the type checker', () => expect(compiled.status, compiled.stdout).to.equal(0));

  for (const page of PAGES) {
    it(`print what ${page}.md shows`, () => {
      const { stdout, stderr } = node(`${page}.mjs`);
      expect(stdout + stderr).to.equal(blocksOf(page, 'text'));
    });
  }
});
