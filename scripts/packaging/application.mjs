import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onExit } from '@rowan-orm/test-harness/servers';
import { addonLoads, root } from '../workspace.mjs';

/** A folder outside the checkout, in which to install and run things as a user would. It ends with the process. */
export class Application {
  path = realpathSync(mkdtempSync(join(tmpdir(), 'rowan-application-')));
  env = { ...process.env };

  /** `template` is a folder to copy, relative to the repository's root. */
  constructor(template) {
    onExit(() => rmSync(this.path, { recursive: true, force: true }));
    if (template) cpSync(join(root, template), this.path, { recursive: true });
  }

  read(file) {
    return readFileSync(join(this.path, file), 'utf8');
  }

  write(file, text) {
    mkdirSync(dirname(join(this.path, file)), { recursive: true });
    writeFileSync(join(this.path, file), text);
  }

  /** Gives the command's standard output. A failure carries all that it printed. */
  run(command, ...args) {
    const options = { cwd: this.path, env: this.env, encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity };
    try {
      return execFileSync(command, args, options);
    } catch (error) {
      error.message = `${command} ${args.join(' ')} failed:\n${error.stdout}${error.stderr}`;
      throw error;
    }
  }

  node(...args) {
    return this.run(process.execPath, ...args);
  }

  /** Runs a program that prints JSON as its last line. */
  answerOf(...args) {
    const lines = this.node(...args)
      .trim()
      .split('\n');
    return JSON.parse(lines.at(-1));
  }

  /** Runs no install script, so that nothing is compiled. See `borrowAddon`. */
  install(...specs) {
    this.run('npm', 'install', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', ...specs);
  }

  /** Installs as on a machine without a compiler: the install scripts run, and one that compiles fails. */
  installWithoutCompiler(...specs) {
    // node-gyp stops at once without Node's headers, which it would otherwise download.
    this.env = { ...this.env, CC: 'false', CXX: 'false', npm_config_nodedir: this.path };
    this.env.npm_config_build_from_source = 'true';
    this.run('npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...specs);
  }

  /** Takes the checkout's binary of an addon, which would take minutes to compile again. */
  borrowAddon(name) {
    const build = join('node_modules', name, 'build');
    if (!addonLoads(name)) throw new Error(`This needs ${name}. Compile it with \`npm run addons\`.`);
    cpSync(join(root, build), join(this.path, build), { recursive: true });
  }

  /** The name of each installed package, once for each copy. */
  installed() {
    const paths = this.run('npm', 'ls', '--all', '--parseable').trim().split('\n').slice(1);
    return paths.map((path) => path.replaceAll('\\', '/').split('/node_modules/').at(-1));
  }
}
