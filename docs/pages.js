// The Markdown files that make up the manual. The test of the examples and the site both start from this list.
const { existsSync, readdirSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');

const namesIn = (folder) => readdirSync(join(root, folder)).sort();
const isMarkdown = (name) => name.endsWith('.md');

/** Paths from the root of the repository. */
const pages = [
  ...namesIn('.').filter(isMarkdown),
  ...namesIn('docs')
    .filter(isMarkdown)
    .map((name) => `docs/${name}`),
  ...['packages', 'examples']
    .flatMap((folder) => namesIn(folder).map((name) => `${folder}/${name}/README.md`))
    .filter((path) => existsSync(join(root, path))),
];

module.exports = { pages, root };
