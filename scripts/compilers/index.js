// Runs the type tests' compilers.
const { spawnSync } = require('node:child_process');
const { dirname, join } = require('node:path');

function compilerIn(workspace) {
  const manifest = require.resolve('typescript/package.json', { paths: [join(__dirname, workspace)] });
  return {
    version: require(manifest).version,
    /** What the compiler prints for a project: nothing, unless it has errors. */
    check(project, ...flags) {
      const args = [join(dirname(manifest), 'bin/tsc'), '--project', project, ...flags];
      const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
      return stdout + stderr || (status === 0 ? '' : `tsc ended with status ${status}`);
    },
  };
}

const RESOLUTIONS = {
  nodenext: ['--module', 'nodenext', '--moduleResolution', 'nodenext'],
  bundler: ['--module', 'esnext', '--moduleResolution', 'bundler'],
};

module.exports = {
  building: compilerIn('../..'),
  oldestForDropIn: compilerIn('drop-in'),
  oldest: compilerIn('oldest'),
  newest: compilerIn('newest'),
  RESOLUTIONS,
};
