import { randomBytes } from 'node:crypto';
import { temporaryFolder } from './clean-up';
import { type Address, type LocalServer, LOOPBACK } from './database';
import { freePort } from './ports';
import { type Program, RunningProgram } from './programs';

/** The server to run once its files exist, and what it prints when it takes connections. */
export interface ServerProgram extends Program {
  readonly readyWhen: RegExp;
}

/** Gives `install` a temporary folder and an address on a free loopback port, and runs the server it describes. */
export async function startLocalServer(
  label: string,
  install: (folder: string, address: Address) => Promise<ServerProgram>,
): Promise<LocalServer> {
  const folder = temporaryFolder(label);
  const password = randomBytes(12).toString('hex');
  const address = {
    host: LOOPBACK,
    port: await freePort(),
    username: 'rowan',
    password,
    database: 'rowan_test',
  };
  let running: RunningProgram | undefined;
  const stop = async (): Promise<void> => {
    await running?.kill();
    folder.remove();
  };

  try {
    const program = await install(folder.path, address);
    const restart = async (): Promise<void> => {
      await running?.kill();
      running = new RunningProgram(program);
      await running.ready(program.readyWhen);
    };
    await restart();
    return { address, stop, restart };
  } catch (error) {
    await stop();
    throw error;
  }
}
