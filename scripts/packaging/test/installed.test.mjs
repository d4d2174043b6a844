import { join } from 'node:path';
import { findDatabase } from '@rowan-orm/test-harness/servers';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { require } from '../../workspace.mjs';
import { Application } from '../application.mjs';
import { manifestOf, publishedFolders } from '../manifests.mjs';
import { pack, tarball } from '../tarballs.mjs';
import { installProgram, JEST, VITEST } from '../tools.mjs';
import { typeCheck } from './type-check.mjs';

const ANSWER = require('./packaging/app/answer.json');
const DRIVERS = ['better-sqlite3', 'libsql', 'mariadb', 'mysql2', 'pg', 'sqlite3', 'tedious'];

describe('an application of the tarballs', () => {
  let database;
  before(async () => (database = await findDatabase('postgres')));
  after(() => database?.stop());

  function application(template = 'scripts/packaging/app') {
    const app = new Application(template);
    app.env.DATABASE_URL = database.url;
    return app;
  }

  describe('of core and one dialect', () => {
    let app;
    before(() => {
      app = application();
      app.install(tarball('core'), tarball('postgres'));
    });

    it('has no other driver', () => {
      expect(app.installed().filter((name) => DRIVERS.includes(name))).to.deep.equal(['pg']);
    });

    it("does not bring the driver's types", () => expect(app.installed()).not.to.include('@types/pg'));

    it('works by require', () => expect(app.answerOf('by-require.js')).to.deep.equal(ANSWER));

    it('works by import', () => expect(app.answerOf('by-import.mjs')).to.deep.equal(ANSWER));

    it('has types, with the default import as the dialect', () => typeCheck(app, app.read('typed.ts')));

    for (const minify of [false, true]) {
      it(`works as ${minify ? 'a minified' : 'an esbuild'} bundle, far from node_modules`, () => {
        const elsewhere = application(null);
        buildSync({
          entryPoints: [join(app.path, 'by-import.mjs')],
          outfile: join(elsewhere.path, 'bundle.js'),
          bundle: true,
          platform: 'node',
          minify,
        });
        expect(elsewhere.answerOf('bundle.js')).to.deep.equal(ANSWER);
      });
    }

    describe('under a test runner', () => {
      before(() => app.install('--save-dev', JEST, VITEST));

      it('works in Jest', () => {
        const report = app.answerOf('node_modules/jest/bin/jest.js', '--json', '--no-cache', 'in-jest');
        expect(report).to.include({ success: true, numPassedTests: 1 });
      });

      it('works in Vitest', () => {
        const report = app.answerOf('node_modules/vitest/vitest.mjs', 'run', '--reporter=json', 'in-vitest');
        expect(report).to.include({ success: true, numPassedTests: 2 });
      });
    });
  });

  it("works in pnpm's strict layout", () => {
    const app = application();
    app.write('.npmrc', 'hoist=false\n');
    app.node(installProgram('pnpm'), 'add', '--prefer-offline', tarball('core'), tarball('postgres'));
    expect(app.answerOf('by-require.js')).to.deep.equal(ANSWER);
    expect(app.answerOf('by-import.mjs')).to.deep.equal(ANSWER);
    typeCheck(app, app.read('typed.ts'));
  });

  describe('of every package', () => {
    const specifiers = publishedFolders()
      .map(manifestOf)
      .flatMap(({ name, exports }) => Object.keys(exports).map((subpath) => name + subpath.slice(1)))
      .filter((specifier) => !/\*|\.json$/.test(specifier));
    let app;
    before(() => {
      app = application();
      app.install(...publishedFolders().map((folder) => pack(folder).path));
    });

    it('gets the same objects by require and by import', () => {
      expect(app.answerOf('differences.mjs', ...specifiers)).to.deep.equal([]);
    });

    it('has the types of all that their declarations import', () => {
      typeCheck(
        app,
        specifiers.map((specifier, index) => `export * as m${index} from '${specifier}';\n`).join(''),
      );
    });

    it('can run the conformance suite and the command', () => {
      const harness = app.node(
        'node_modules/.bin/rowan-harness',
        'sqlite',
        '--target=libsql',
        '--chapter=hooks',
      );
      expect(harness).to.match(/[1-9]\d* passed, 0 failed/);
      expect(app.node('node_modules/.bin/rowan', '--version')).to.contain(manifestOf('packages/cli').version);
    });
  });

  it('can add a dialect to the root package, when that is installed under the name of core', () => {
    const app = application();
    app.install(`@rowan-orm/core@file:${pack('.').path}`, tarball('postgres'));
    expect(app.answerOf('by-require.js')).to.deep.equal(ANSWER);
    expect(app.answerOf('by-import.mjs')).to.deep.equal(ANSWER);
    typeCheck(app, app.read('typed.ts'));
  });
});
