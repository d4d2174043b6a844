import { slug } from 'github-slugger';
import { defineConfig } from 'vitepress';
import { repositoryLinks } from './repository-links.mjs';
import { HOME, sidebar } from './sidebar.mjs';

export default defineConfig({
  title: 'Rowan',
  description: "A TypeScript ORM for Node.js with Sequelize's API",
  // A page's address is its path in the repository, so relative links hold in both.
  srcDir: '..',
  srcExclude: ['{benchmarks,docker,scripts}/**', '{packages,examples}/*/*/**/*.md'],
  rewrites: { [HOME]: 'index.md' },
  head: [['link', { rel: 'icon', href: 'data:,' }]],
  metaChunk: true,
  // The search index is one large chunk, which loads when the search box opens.
  vite: { build: { chunkSizeWarningLimit: 4000 } },
  markdown: {
    anchor: { slugify: slug },
    // Braces after a word are text here, as in `{ id }`, and not attributes.
    attrs: { disable: true },
    config: (markdown) => markdown.use(repositoryLinks),
  },
  themeConfig: {
    nav: [
      { text: 'Manual', link: '/docs/getting-started', activeMatch: '^/(?!docs/api/).' },
      { text: 'API', link: '/docs/api/', activeMatch: '^/docs/api/' },
    ],
    sidebar,
    outline: [2, 3],
    search: {
      provider: 'local',
      options: {
        miniSearch: { searchOptions: { boostDocument: (id) => (id.includes('/api/') ? 0.2 : 1) } },
      },
    },
  },
});
