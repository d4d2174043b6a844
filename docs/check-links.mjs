// Checks that every link, anchor and image within the built site leads somewhere.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SITE = process.argv[2] ?? fileURLToPath(new URL('.vitepress/dist', import.meta.url));
const BASE = 'site://manual/';

const valuesOf = (html, pattern) => new Set([...html.matchAll(pattern)].map(([, value]) => value));

const pages = new Map();
for (const file of readdirSync(SITE, { recursive: true }).filter((name) => name.endsWith('.html'))) {
  const html = readFileSync(join(SITE, file), 'utf8');
  pages.set(new URL(file.replaceAll('\\', '/'), BASE).pathname, {
    anchors: valuesOf(html, /<\w[^<>]* id="([^"]*)"/g),
    links: valuesOf(html, /<(?:a|img)\b[^<>]*? (?:href|src)="([^"]*)"/g),
  });
}

function leadsSomewhere({ pathname, hash }) {
  const path = pathname.replace(/\/$/, '/index.html');
  if (!hash) return existsSync(join(SITE, decodeURIComponent(path)));
  return pages.get(path)?.anchors.has(decodeURIComponent(hash.slice(1))) ?? false;
}

const links = [...pages]
  .flatMap(([page, { links }]) =>
    [...links].map((href) => ({ page, href, url: new URL(href, new URL(page, BASE)) })),
  )
  .filter(({ url }) => url.href.startsWith(BASE));
const broken = links.filter(({ url }) => !leadsSomewhere(url));

for (const { page, href } of broken) console.error(`${page} has a broken link to ${href}`);
console.log(`${pages.size} pages, ${links.length} internal links, ${broken.length} broken`);
process.exitCode = broken.length > 0 || links.length === 0 ? 1 : 0;
