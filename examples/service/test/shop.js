import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

const cwd = dirname(import.meta.dirname);

function programOf(name, program) {
  const manifest = createRequire(import.meta.url).resolve(`${name}/package.json`);
  return join(dirname(manifest), program);
}

/** The `rowan` command and the service on one database, each a process as in the README. */
export function shopOn(url) {
  const options = { cwd, env: { ...process.env, DATABASE_URL: url, PORT: '0' } };
  let address, child, exited;

  async function request(method, path, body) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const response = await fetch(address + path, {
      method,
      body: text,
      headers: text && { 'content-type': 'application/json' },
    });
    return { status: response.status, body: response.status === 204 ? undefined : await response.json() };
  }

  return {
    get: (path) => request('GET', path),
    post: (path, body) => request('POST', path, body),
    patch: (path, body) => request('PATCH', path, body),
    delete: (path) => request('DELETE', path),

    async rowan(...args) {
      const command = [programOf('@rowan-orm/cli', 'bin/rowan.js'), ...args];
      return (await promisify(execFile)(process.execPath, command, options)).stdout;
    },

    async start() {
      const command = [programOf('jiti', 'lib/jiti-cli.mjs'), 'src/main.ts'];
      child = spawn(process.execPath, command, { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
      exited = once(child, 'exit');
      const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), exited]);
      address = /^Listening on (.+)/.exec(line)?.[1];
      if (!address) throw new Error(`The service did not start: ${line}`);
    },

    /** Gives the exit status. */
    async stop() {
      child?.kill('SIGTERM');
      return (await exited)?.[0];
    },
  };
}
