// npm run bench -- footprint: memory, start-up, growth with size, and the heap under ever-new query shapes.
const { execFileSync } = require('node:child_process');
const { findDatabase } = require('../../packages/test-harness/dist/servers');
const { fillDatabase } = require('../queries/data');
const { median } = require('../queries/report');

const LIBRARIES = {
  Rowan: '../../packages/core',
  'Rowan compat': '../../packages/compat',
  Sequelize: 'sequelize',
};

/** What grows, and from how many. */
const SMALLEST = { rows: 10_000, 'rows through pg alone': 10_000, children: 5000, keys: 10_000, models: 100 };

/** Each measurement has a process of its own. */
function measure(name, library, settings) {
  const args = ['--expose-gc', require.resolve('./measure'), name, library, JSON.stringify(settings)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

async function main() {
  const asked = (name) => process.argv.length === 2 || process.argv.includes(name);
  const server = await findDatabase('postgres');
  const options = { ...server.options, dialect: 'postgres', logging: false };
  try {
    await (await fillDatabase(options)).close();
    for (const [name, library] of Object.entries(asked('size') ? LIBRARIES : {})) {
      const startUp = median(Array.from({ length: 9 }, () => measure('startUp', library, { options })));
      const bytes = measure('instance', library, { options });
      console.log(
        `${name}: ${Math.round(bytes)} bytes for each instance; ${startUp.toFixed(0)} ms to load and define 100 models`,
      );
    }
    for (const [what, smallest] of Object.entries(asked('growth') ? SMALLEST : {})) {
      const cells = [smallest, smallest * 10, smallest * 100].map((count) => {
        const { time, bytes } = measure('growth', LIBRARIES.Rowan, { options, what, count });
        return `${count}: ${time.toFixed(1)} ms${bytes ? `, ${(bytes / 2 ** 20).toFixed(1)} MB` : ''}`;
      });
      console.log(`${what}: ${cells.join('; ')}`);
    }
    if (asked('shapes')) {
      const heaps = measure('shapes', LIBRARIES.Rowan, { options });
      console.log(
        `Heap in MB after each 200,000 new shapes: ${heaps.map((bytes) => (bytes / 2 ** 20).toFixed(1)).join(', ')}`,
      );
    }
  } finally {
    await server.stop();
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
