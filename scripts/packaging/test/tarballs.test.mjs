import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { root } from '../../workspace.mjs';
import { Application } from '../application.mjs';
import { manifestOf, publishedFolders } from '../manifests.mjs';
import { pack } from '../tarballs.mjs';

const CORE = '@rowan-orm/core';
const NOT_FOR_USERS = /^(src|test|ecosystem|\.turbo)\/|^tsconfig|\.(tgz|tsbuildinfo)$|^api-report/;

const read = (...path) => readFileSync(join(root, ...path), 'utf8');

for (const folder of ['.', ...publishedFolders()]) {
  const manifest = manifestOf(folder);

  describe(`the tarball of ${manifest.name}`, () => {
    it('has the licence, a README and nothing that only the repository needs', () => {
      const { files } = pack(folder);
      expect(files).to.include.members(['LICENSE', 'README.md']);
      expect(read(folder, 'LICENSE')).to.equal(read('LICENSE'));
      expect(files.filter((file) => NOT_FOR_USERS.test(file))).to.deep.equal([]);
      expect(manifest.engines).to.deep.equal(manifestOf('.').engines);
    });

    it('passes publint', async () => {
      const tarball = new Uint8Array(readFileSync(pack(folder).path)).buffer;
      const { messages, pkg } = await publint({ pack: { tarball }, level: 'warning' });
      expect(messages.map((message) => formatMessage(message, pkg))).to.deep.equal([]);
    });

    it('passes "Are the types wrong?"', () => {
      new Application().run(join(root, 'node_modules/.bin/attw'), pack(folder).path, '--no-definitely-typed');
    });

    if (folder === '.') return;

    it('has source maps that hold their sources', () => {
      const { files } = pack(folder);
      const scripts = files.filter((file) => /^dist\/.*\.js$/.test(file));
      expect(files).to.include.members(scripts.map((file) => `${file}.map`));
      const maps = scripts.map((file) => [dirname(file), JSON.parse(read(folder, `${file}.map`))]);
      const held = maps.flatMap(([at, map]) =>
        map.sources.map((source, index) => [join(at, source), map.sourcesContent[index]]),
      );
      expect(held).not.to.be.empty;
      for (const [source, text] of held) expect(text, source).to.equal(read(folder, source));
    });

    if ([CORE, '@rowan-orm/compat', '@rowan-orm/sequelize'].includes(manifest.name)) return;

    it('takes core as a peer', () => {
      expect(manifest.peerDependencies).to.have.property(CORE, `^${manifestOf('packages/core').version}`);
      expect(manifest.dependencies ?? {}).not.to.have.property(CORE);
    });
  });
}
