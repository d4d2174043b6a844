import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { addonLoads, require } from '../../workspace.mjs';
import { Application } from '../application.mjs';
import { tarball } from '../tarballs.mjs';

const ANSWER = require('./packaging/app/answer.json');
const CHOICE = "JSON.stringify(require('@rowan-orm/sqlite').defaultDriver())";

function application() {
  const app = new Application('scripts/packaging/app');
  app.env.DATABASE_URL = 'sqlite:books.sqlite';
  return app;
}

describe('core and SQLite on a machine with no compiler', () => {
  let app;
  before(() => {
    app = application();
    app.installWithoutCompiler(tarball('core'), tarball('sqlite'));
  });

  it('do the job on the next driver in line', () => {
    expect(app.answerOf('by-require.js')).to.deep.equal(ANSWER);
    const { name, passedOver } = app.answerOf('--print', CHOICE);
    expect(name).to.be.oneOf(['node:sqlite', 'libsql']);
    expect(passedOver[0].name).to.equal('sqlite3');
  });

  it('bundle without any driver', () => {
    // npm leaves it in place if it was not allowed to run its script.
    rmSync(join(app.path, 'node_modules/sqlite3'), { recursive: true, force: true });
    app.write('entry.js', "require('@rowan-orm/sqlite');");
    const options = { bundle: true, platform: 'node', write: false, metafile: true };
    const { metafile } = buildSync({ entryPoints: [join(app.path, 'entry.js')], ...options });
    expect(
      Object.keys(metafile.inputs).filter((file) => /node_modules.@?(libsql|sqlite3)/.test(file)),
    ).to.eql([]);
  });
});

describe('core and SQLite where sqlite3 loads', () => {
  it('do the job on it', function () {
    if (!addonLoads('sqlite3')) this.skip();
    const app = application();
    app.install(tarball('core'), tarball('sqlite'));
    app.borrowAddon('sqlite3');
    expect(app.answerOf('by-require.js')).to.deep.equal(ANSWER);
    expect(app.answerOf('--print', CHOICE)).to.deep.equal({ name: 'sqlite3', passedOver: [] });
  });
});
