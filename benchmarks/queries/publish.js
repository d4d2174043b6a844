// Puts a scene's figures into the manual.
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const PAGE = join(__dirname, '../../docs/performance.md');

/** A table goes below the comment that names it, in place of the one that is there. The page shows only some. */
function publish(scene, tables, chart) {
  let page = readFileSync(PAGE, 'utf8');
  for (const { name, text } of tables) {
    const comment = `<!-- measured: ${scene} ${name} -->\n`;
    page = page.replace(new RegExp(`${comment}(\\n(\\|.*\\n)+)?`), () => `${comment}\n${text}\n`);
  }
  writeFileSync(PAGE, page);
  if (chart) writeFileSync(PAGE.replace(/md$/, 'svg'), chart);
}

module.exports = { publish };
