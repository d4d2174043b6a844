const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { dirname, join } = require('node:path');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');
const { main } = require('../../dist/main');

const PACKAGES = join(__dirname, '../../..');
const BIN = join(PACKAGES, 'cli/bin/rowan.js');
const scratch = temporaryFolder('cli');
let made = 0;

const unusedPath = () => join(fs.realpathSync(scratch.path), String(++made));

/** Collects what is written to a stream until `restore`. */
function capture(stream) {
  const { write } = stream;
  const captured = { text: '', restore: () => (stream.write = write) };
  stream.write = (text) => ((captured.text += text), true);
  return captured;
}

/** An application in a temporary folder. `packages` gives the folder in this repository of each that it has. */
class TestProject {
  constructor(files = {}, packages = { '@rowan-orm/core': 'core' }) {
    this.folder = unusedPath();
    this.env = {};
    for (const [name, source] of Object.entries(packages)) {
      fs.mkdirSync(dirname(this.path('node_modules', name)), { recursive: true });
      fs.symlinkSync(join(PACKAGES, source), this.path('node_modules', name), 'junction');
    }
    this.write({ 'package.json': {}, ...files });
  }

  path(...parts) {
    return join(this.folder, ...parts);
  }

  /** Takes text, bytes, or an object to write as JSON. */
  write(files) {
    // Node loads a module only once, so a project whose file is replaced moves to another folder.
    if (Object.keys(files).some((name) => this.has(name)))
      fs.renameSync(this.folder, (this.folder = unusedPath()));
    for (const [name, content] of Object.entries(files)) {
      const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), isRaw ? content : JSON.stringify(content));
    }
  }

  read(...parts) {
    return fs.readFileSync(this.path(...parts), 'utf8');
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  list(folder) {
    return this.has(folder) ? fs.readdirSync(this.path(folder)).sort() : [];
  }

  /** Runs the command in this process, which is many times quicker than starting one. */
  async run(...args) {
    const before = { cwd: process.cwd(), env: process.env, console, isTTY: process.stdin.isTTY };
    const [stdout, stderr] = [process.stdout, process.stderr].map(capture);
    process.chdir(this.folder);
    process.env = this.variables();
    process.stdin.isTTY = false;
    try {
      return { status: await main(args), stdout: stdout.text, stderr: stderr.text };
    } finally {
      for (const stream of [stdout, stderr]) stream.restore();
      process.chdir(before.cwd);
      Object.assign(process, { env: before.env, exitCode: undefined });
      process.stdin.isTTY = before.isTTY;
      globalThis.console = before.console;
    }
  }

  /** Gives the output of a run that has to succeed. */
  async succeed(...args) {
    const { status, stdout, stderr } = await this.run(...args);
    expect(status, stdout + stderr).to.equal(0);
    return stdout;
  }

  async json(...args) {
    return JSON.parse(await this.succeed(...args, '--json'));
  }

  /** Gives the message of a run that has to end with this status, and without a stack. */
  async fail(expected, ...args) {
    const { status, stdout, stderr } = await this.run(...args);
    expect(status, stdout + stderr).to.equal(expected);
    expect(stderr).not.to.match(/^\s+at .*:\d+/m);
    return stdout + stderr;
  }

  /** Starts the command in a process of its own. `nodeArgs` go before it. */
  start(args, nodeArgs = []) {
    const child = spawn(process.execPath, [...nodeArgs, BIN, ...args], {
      cwd: this.folder,
      env: this.variables(),
    });
    const output = { stdout: '', stderr: '' };
    for (const name of Object.keys(output)) child[name].on('data', (text) => (output[name] += text));
    const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
    return { child, ended };
  }

  variables() {
    const inherited = { ...process.env };
    for (const name of ['DATABASE_URL', 'NODE_ENV']) delete inherited[name];
    return { ...inherited, ...this.env };
  }
}

/** A CommonJS migration from the bodies of its functions, in which `q` is the query interface. */
function migration(up, down = '', more = '') {
  return `module.exports = { ${more} async up(q, Sequelize) { ${up} }, async down(q, Sequelize) { ${down} } };`;
}

/** A migration that creates a table, and drops it. */
function tableMigration(name) {
  return migration(
    `await q.createTable('${name}', { n: Sequelize.INTEGER });`,
    `await q.dropTable('${name}');`,
  );
}

module.exports = { migration, tableMigration, TestProject, unusedPath };
