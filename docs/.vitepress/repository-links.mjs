// The pages link to each other as files, so that they can be read in the repository too.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

// Not imported, since VitePress would bundle it as an ES module.
const { pages, root } = createRequire(import.meta.url)('../pages.js');
const PAGES = new Set(pages.map((page) => join(root, page)));

const LEFT_ALONE = /^([a-z]+:|#|\/)|\.md(#|$)/;

/** A link to a folder goes to its README. One to what the site lacks, such as a script, becomes text. */
export function repositoryLinks(markdown) {
  markdown.core.ruler.push('repository-links', ({ tokens, env }) => {
    for (const { children } of tokens) {
      children?.forEach((token, index) => {
        const href = token.type === 'link_open' && token.attrGet('href');
        if (!href || LEFT_ALONE.test(href)) return;
        const target = join(dirname(env.realPath ?? env.path), href);
        if (!existsSync(target))
          throw new Error(`${env.relativePath} links to ${href}, which does not exist.`);
        if (PAGES.has(join(target, 'README.md')))
          return token.attrSet('href', href.replace(/\/?$/, '/README.md'));
        const close = children.find(({ type }, later) => later > index && type === 'link_close');
        for (const end of [token, close]) Object.assign(end, { type: 'text', content: '' });
      });
    }
  });
}
