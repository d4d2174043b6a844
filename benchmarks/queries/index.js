// npm run bench -- [--scene service,cold] [--job byKey] [--only pg,core] …, as docs/performance.md describes.
const { mkdirSync } = require('node:fs');
const { resolve } = require('node:path');
const { parseArgs } = require('node:util');
const { CONTENDERS } = require('./contenders');
const { JOBS } = require('./jobs');
const { publish } = require('./publish');
const { SCENES } = require('./scenes');
const { onStage } = require('./stage');

const TEXTS = ['scene', 'job', 'only', 'rounds', 'warm-ups', 'callers', 'profile'];
const OPTIONS = {
  ...Object.fromEntries(TEXTS.map((name) => [name, { type: 'string' }])),
  publish: { type: 'boolean' },
};

function chosen(option, text, known) {
  const names = text?.split(',');
  const unknown = names?.find((name) => !Object.hasOwn(known, name));
  if (unknown === undefined) return names;
  throw new Error(`--${option} does not take "${unknown}". Choose from: ${Object.keys(known).join(', ')}.`);
}

function count(option, text, least) {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new Error(`--${option} takes a whole number from ${least} up, not "${text}".`);
}

/** Says so if a scene or a contender is left out. */
function runsHere({ title, needsNode }) {
  if (!needsNode || process.versions.node.localeCompare(needsNode, 'en', { numeric: true }) >= 0) return true;
  console.log(`\n${title} is left out: it needs Node ${needsNode} or later, and this is ${process.version}.`);
  return false;
}

function contendersOf(scene, only) {
  const names = scene.names.filter((name) => only?.includes(name) ?? true);
  if (names.length === 0)
    throw new Error(`--only names none of this scene's contenders: ${scene.names.join(', ')}.`);
  return names.filter((name) => runsHere(CONTENDERS[name]));
}

function asAsked(scene, asked) {
  const profile = asked.profile && resolve(process.env.INIT_CWD ?? '', asked.profile);
  if (profile) mkdirSync(profile, { recursive: true });
  return {
    ...scene,
    names: contendersOf(scene, chosen('only', asked.only, CONTENDERS)),
    jobs: chosen('job', asked.job, JOBS) ?? scene.jobs,
    rounds: count('rounds', asked.rounds, 1) ?? scene.rounds,
    warmUps: count('warm-ups', asked['warm-ups'], 0) ?? scene.warmUps,
    callers: count('callers', asked.callers, 1) ?? scene.callers,
    profile,
  };
}

async function main() {
  const { values: asked } = parseArgs({ options: OPTIONS });
  if (asked.publish && (asked.job || asked.only || asked.callers || asked.profile))
    throw new Error('--publish takes whole scenes. Leave out --job, --only, --callers and --profile.');
  for (const name of chosen('scene', asked.scene, SCENES) ?? Object.keys(SCENES)) {
    if (!runsHere(SCENES[name])) continue;
    const scene = asAsked(SCENES[name], asked);
    if (scene.names.length === 0) continue;
    const start = performance.now();
    for (const contender of scene.names) CONTENDERS[contender].generate?.();
    const results = await onStage(scene, (stage) => scene.run(scene, stage));
    const tables = scene.tables(results);
    const seconds = Math.round((performance.now() - start) / 1000);
    console.log(`\n## ${scene.title}\n\nMeasured on Node ${process.versions.node}, in ${seconds} s.`);
    for (const { caption, text } of tables) console.log(`\n${caption}:\n\n${text}`);
    if (asked.publish) publish(name, tables, scene.chart?.(results));
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
