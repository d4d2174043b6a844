import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { onExit } from './clean-up';
import { type Address, LOOPBACK, type ServerKind } from './database';
import { freePort } from './ports';
import { runProgram } from './programs';

/** The build copies the repository's `docker` folder here. */
const SHIPPED_FILE = join(__dirname, '..', 'docker', 'compose.yaml');

function ask(...args: string[]): string | undefined {
  const { status, stdout } = spawnSync('docker', args, { encoding: 'utf8', timeout: 15_000 });
  return status === 0 ? stdout.trim() : undefined;
}

/** Only an engine on this machine will do: another would publish its ports on its own loopback. */
function hasLocalEngine(): boolean {
  const endpoint = ask('context', 'inspect', '--format', '{{.Endpoints.docker.Host}}') ?? '';
  const isLocal =
    endpoint.startsWith('npipe:') || (endpoint.startsWith('unix://') && existsSync(endpoint.slice(7)));
  return isLocal && ask('compose', 'version') !== undefined && ask('info') !== undefined;
}

/** Starts the service in a project of its own. Gives `undefined` where Docker cannot be used. */
export async function startContainer({
  file = SHIPPED_FILE,
  service,
  port,
  login,
}: NonNullable<ServerKind['compose']>): Promise<{ address: Address; stop(): Promise<void> } | undefined> {
  if (process.env.ROWAN_DOCKER === '0' || !existsSync(file) || !hasLocalEngine()) return undefined;

  const project = ['compose', '--file', file, '--project-name', `rowan-${randomBytes(4).toString('hex')}`];
  const options = { env: { ...process.env, ROWAN_PORT: String(await freePort()) } };
  const compose = (...args: string[]): Promise<string> =>
    runProgram({ command: 'docker', args: [...project, ...args], options });
  const down = ['down', '--volumes', '--timeout', '1'];
  const cancel = onExit(() => spawnSync('docker', [...project, ...down], options));
  const stop = async (): Promise<void> => {
    await compose(...down);
    cancel();
  };

  try {
    await compose('up', '--detach', '--wait', service);
    const published = /:(\d+)\s*$/.exec(await compose('port', service, String(port)));
    if (!published) throw new Error(`The service ${service} in ${file} does not publish port ${port}.`);
    return { address: { host: LOOPBACK, port: Number(published[1]), ...login }, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
