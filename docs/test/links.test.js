const { spawnSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');

describe("the checker of the site's links", () => {
  function check(link) {
    const site = temporaryFolder('site');
    writeFileSync(join(site.path, 'index.html'), '<h2 id="here"></h2><a href="/">Home</a>');
    writeFileSync(join(site.path, 'page.html'), `<a class="link" href="${link}">Link</a>`);
    const { status, stderr } = spawnSync(process.execPath, [
      join(__dirname, '../check-links.mjs'),
      site.path,
    ]);
    site.remove();
    return [status, String(stderr).trim()];
  }

  for (const link of ['./index.html#here', '/#here', 'https://example.org/elsewhere#there']) {
    it(`accepts ${link}`, () => expect(check(link)).to.eql([0, '']));
  }

  for (const link of ['./missing.html', './index.html#missing', '#here']) {
    it(`refuses ${link}`, () => expect(check(link)).to.eql([1, `/page.html has a broken link to ${link}`]));
  }
});
