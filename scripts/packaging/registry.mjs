import { join } from 'node:path';
import { freePort, RunningProgram } from '@rowan-orm/test-harness/servers';
import { Application } from './application.mjs';
import { installProgram } from './tools.mjs';

/** Verdaccio on loopback. It has no uplink, and holds the scope `@rowan-orm` only. */
export async function startRegistry() {
  const folder = new Application();
  const address = `127.0.0.1:${await freePort()}`;
  const config = {
    storage: './storage',
    listen: address,
    max_body_size: '50mb',
    web: { enable: false },
    uplinks: {},
    packages: { '@rowan-orm/*': { access: '$all', publish: '$all' } },
    log: { type: 'stdout', level: 'warn' },
  };
  folder.write('config.yaml', JSON.stringify(config));
  const args = [installProgram('verdaccio'), '--config', join(folder.path, 'config.yaml')];
  const program = new RunningProgram({ command: process.execPath, args });
  await program.ready(/http address/);

  const url = `http://${address}/`;
  const scopeSetting = `@rowan-orm:registry=${url}\n`;
  folder.write('user.npmrc', `registry=${url}\n${scopeSetting}//${address}/:_authToken=rehearsal\n`);
  folder.write('global.npmrc', '');

  /** An environment in which npm and lerna know of this registry alone, and of no account elsewhere. */
  const confined = {
    PATH: process.env.PATH,
    HOME: folder.path,
    npm_config_userconfig: join(folder.path, 'user.npmrc'),
    npm_config_globalconfig: join(folder.path, 'global.npmrc'),
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    NX_DAEMON: 'false',
  };
  return { url, scopeSetting, confined, stop: () => program.kill() };
}
