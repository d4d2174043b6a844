// The tarball is the one that npm makes of a git dependency. `npm run release:rehearse` goes through git itself.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { require } from '../../workspace.mjs';
import { Application } from '../application.mjs';
import { manifestOf } from '../manifests.mjs';
import { CARRIED, SOURCES } from '../root-package.mjs';
import { pack } from '../tarballs.mjs';
import { typeCheck } from './type-check.mjs';

describe('the root package', () => {
  const manifest = manifestOf('.');
  const core = manifestOf('packages/core');
  let app;
  const rowan = (...args) => app.node('node_modules/.bin/rowan', ...args);

  before(() => {
    app = new Application('scripts/packaging/app');
    app.env.DATABASE_URL = 'sqlite:books.sqlite';
    app.installWithoutCompiler(pack('.').path);
  });

  it('declares the dependencies of the packages that it carries', () => {
    for (const kind of ['dependencies', 'optionalDependencies']) {
      const needed = CARRIED.map((folder) => manifestOf(folder)[kind]);
      expect(manifest[kind]).to.deep.equal(Object.assign({}, ...needed));
    }
  });

  it("has core's version and subpaths", () => {
    expect(manifest.version).to.equal(core.version);
    expect(manifest.exports).to.include.all.keys(Object.keys(core.exports));
  });

  it('gets the same objects by require and by import', () => {
    const specifiers = Object.keys(SOURCES).map((subpath) => `rowan-orm${subpath.slice(1)}`);
    expect(app.answerOf('differences.mjs', ...specifiers)).to.deep.equal([]);
  });

  it('has types', () => {
    const source = app.read('typed.ts').replaceAll('@rowan-orm/core', 'rowan-orm');
    typeCheck(app, source.replace('@rowan-orm/postgres', 'rowan-orm/sqlite'));
  });

  it('gives a worker the lean entry point and D1, without the schema engine', () => {
    const source = `export { Sequelize } from 'rowan-orm/lean'; export { leanDialect } from 'rowan-orm/sqlite/d1';`;
    const { metafile } = buildSync({
      stdin: { contents: source, resolveDir: app.path },
      bundle: true,
      format: 'esm',
      conditions: ['workerd'],
      external: ['node:*'],
      write: false,
      metafile: true,
    });
    const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
    const used = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => file);
    expect(used.filter((file) => file.endsWith('dist/es/d1/connection.mjs'))).to.have.length(1);
    expect(used.filter((file) => /schema\/(apply|diff)\/|core\/dist\/(?!es\/)/.test(file))).to.deep.equal([]);
  });

  it('does the job on SQLite, with no compiler', () => {
    expect(app.answerOf('by-require.js', 'rowan-orm')).to.deep.equal(require('./packaging/app/answer.json'));
  });

  it('has the command, whose files import it by its own name', () => {
    app.node('by-require.js', 'rowan-orm');
    rowan('init');
    rowan('pull');
    rowan('check');
    app.env.DATABASE_URL = 'sqlite:empty.sqlite';
    rowan('migrate', 'generate', 'first', '--language', 'ts');
    rowan('migrate');
    rowan('check');
    const written = ['models', 'migrations'].map((folder) =>
      readdirSync(join(app.path, folder))
        .map((file) => app.read(join(folder, file)))
        .join(''),
    );
    for (const text of written) expect(text).to.contain("'rowan-orm'").and.not.to.contain('@rowan-orm');
  });
});
