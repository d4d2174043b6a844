// Goes through two releases of the last commit, from a throwaway clone to a registry on loopback, and installs them.
// It is a mocha file: run `npm run release:rehearse`.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findDatabase } from '@rowan-orm/test-harness/servers';
import { expect } from 'chai';
import semver from 'semver';
import { require, root } from '../workspace.mjs';
import { Application } from './application.mjs';
import { manifestOf, publishedFolders } from './manifests.mjs';
import { startRegistry } from './registry.mjs';
import { installProgram } from './tools.mjs';

const ANSWER = require('./packaging/app/answer.json');
const DROP_IN = ['sequelize@npm:@rowan-orm/sequelize', '@rowan-orm/postgres'];

describe('a release', () => {
  let registry, database, clone;

  const lerna = (...args) => clone.node('node_modules/.bin/lerna', ...args, '--yes');
  const publish = () => lerna('publish', 'from-package', '--registry', registry.url);
  const latest = (name) => JSON.parse(clone.run('npm', 'view', name, '--json', '--prefer-online'));
  const nextVersion = (folder) => semver.inc(manifestOf(folder).version, 'minor');

  function application() {
    const app = new Application('scripts/packaging/app');
    app.env.DATABASE_URL = database.url;
    app.write('.npmrc', registry.scopeSetting);
    return app;
  }

  before(async () => {
    registry = await startRegistry();
    database = await findDatabase('postgres');
    clone = new Application();
    clone.run('git', 'clone', root, '.');
    clone.run('git', 'checkout', '-B', 'main');
    clone.run('git', 'remote', 'remove', 'origin');
    clone.run('git', 'config', 'user.name', 'Rehearsal');
    clone.run('git', 'config', 'user.email', 'rehearsal@example.invalid');
    clone.run('npm', 'ci', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund');
    if (existsSync(join(root, '.turbo')))
      cpSync(join(root, '.turbo'), join(clone.path, '.turbo'), { recursive: true });

    // Only a file of the clone could now point a publish elsewhere.
    clone.env = registry.confined;
    const manifests = publishedFolders().map((folder) => `${folder}/package.json`);
    for (const file of ['lerna.json', ...manifests]) expect(clone.read(file), file).not.to.match(/registry"/);
    expect(clone.read('.npmrc')).not.to.match(/registry\s*=/);
  });

  after(async () => {
    await registry?.stop();
    await database?.stop();
  });

  it('publishes the versions that the packages have', () => {
    publish();
    for (const { name, version } of publishedFolders().map(manifestOf)) {
      expect(latest(name).version, name).to.equal(version);
    }
  });

  it('refuses to take compat to version 7', () => {
    expect(() => lerna('version', 'major', '--no-push')).to.throw('compat cannot be 7.0.0');
    clone.run('git', 'restore', 'packages');
  });

  it('moves to the next versions, with compat on its own line and the peer ranges following', () => {
    lerna('version', 'minor', '--no-push');
    expect(clone.run('git', 'status', '--porcelain')).to.equal('');
    expect(JSON.parse(clone.read('package.json')).version).to.equal(nextVersion('packages/core'));
    clone.run('npm', 'ci', '--dry-run', '--ignore-scripts');
    publish();
    for (const folder of publishedFolders()) {
      const { name, version, dependencies, peerDependencies } = latest(manifestOf(folder).name);
      expect(version, name).to.equal(nextVersion(folder));
      if (name === '@rowan-orm/core') continue;
      expect({ ...dependencies, ...peerDependencies }['@rowan-orm/core'], name).to.equal(
        `^${nextVersion('packages/core')}`,
      );
    }
  });

  it('installs a dialect, which brings core', () => {
    const app = application();
    app.install('@rowan-orm/postgres');
    expect(app.answerOf('by-import.mjs')).to.deep.equal(ANSWER);
  });

  it('installs as sequelize with npm, with one copy of core', () => {
    const app = application();
    app.install(...DROP_IN);
    expect(app.installed().filter((name) => name === '@rowan-orm/core')).to.have.length(1);
    expect(app.answerOf('by-require.js', 'sequelize')).to.deep.equal(ANSWER);
  });

  it("installs as sequelize in pnpm's strict layout, with one copy of core", () => {
    const app = application();
    app.write('.npmrc', `${registry.scopeSetting}hoist=false\n`);
    app.node(installProgram('pnpm'), 'add', ...DROP_IN, '@rowan-orm/cli');
    const stored = readdirSync(join(app.path, 'node_modules/.pnpm'));
    expect(stored.filter((name) => name.startsWith('@rowan-orm+core@'))).to.have.length(1);
    expect(app.answerOf('by-require.js', 'sequelize')).to.deep.equal(ANSWER);
    app.run('node_modules/.bin/rowan', 'pull');
    expect(app.read('models/author.js')).to.contain("require('sequelize')");
  });

  it('installs from git, with no compiler', () => {
    const app = application();
    app.env.DATABASE_URL = 'sqlite::memory:';
    app.installWithoutCompiler(`git+${pathToFileURL(clone.path)}`);
    expect(app.answerOf('by-require.js', 'rowan-orm')).to.deep.equal(ANSWER);
  });
});
