// The programs in types/ are checked against the built declarations.
const { cpSync, mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { dirname, join } = require('node:path');
const { expect } = require('chai');
const { newest, oldest, RESOLUTIONS } = require('../../../scripts/compilers');

describe('the declarations', function () {
  this.timeout(300_000);
  const typeRoots = ['--typeRoots', dirname(dirname(require.resolve('@types/node/package.json')))];
  let project;

  // Through the workspace's link, the compiler would reach files that the package does not export.
  before(() => {
    project = mkdtempSync(join(tmpdir(), 'rowan-types-'));
    cpSync(join(__dirname, 'types'), project, { recursive: true });
    for (const name of ['package.json', 'dist']) {
      const installed = join(project, 'node_modules/@rowan-orm/core', name);
      cpSync(join(__dirname, '..', name), installed, { recursive: true });
    }
    const tracing = join(require.resolve('@opentelemetry/api'), '../../..');
    cpSync(tracing, join(project, 'node_modules/@opentelemetry/api'), { recursive: true });
  });

  after(() => rmSync(project, { recursive: true, force: true }));

  for (const { version, check } of [oldest, newest]) {
    for (const [name, flags] of Object.entries(RESOLUTIONS)) {
      it(`accept and refuse the right programs on TypeScript ${version} with ${name}`, () => {
        // TypeScript 5.4 finds what a declaration cannot name only while it writes one.
        const emit = ['--noEmit', 'false', '--emitDeclarationOnly', '--outDir', join(project, 'out')];
        expect(check(project, ...flags, ...typeRoots, ...emit)).to.equal('');
      });
    }

    it(`follow TypeSettings on TypeScript ${version}`, () => {
      expect(check(join(project, 'settings'), '--skipLibCheck', ...typeRoots)).to.equal('');
    });
  }
});
