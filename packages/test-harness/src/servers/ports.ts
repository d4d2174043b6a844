import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { type EventEmitter, once } from 'node:events';
import { createServer } from 'node:net';
import { HarnessError } from '../harness-error';
import { LOOPBACK } from './database';

/** Below the ports that Linux, macOS and Windows hand to outgoing connections, which could take one at any time. */
const FIRST_PORT = 20_000;
const LAST_PORT = 32_767;
const ATTEMPTS = 100;

async function binds(socket: EventEmitter): Promise<boolean> {
  try {
    await once(socket, 'listening');
    return true;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE' || code === 'EACCES') return false;
    throw error;
  }
}

async function canListen(port: number): Promise<boolean> {
  const server = createServer().listen(port, LOOPBACK);
  if (!(await binds(server))) return false;
  await once(server.close(), 'close');
  return true;
}

/** A loopback port on which nothing listens, and which no other caller is given while this process lives. */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const port = randomInt(FIRST_PORT, LAST_PORT + 1);
    // The UDP port of the same number is the lock, which holds while a server installs or restarts.
    const lock = createSocket('udp4').bind(port, LOOPBACK).unref();
    if ((await binds(lock)) && (await canListen(port))) return port;
    lock.close();
  }
  throw new HarnessError(
    `No free port was found from ${FIRST_PORT} to ${LAST_PORT}. Stop some of the programs that listen there.`,
  );
}
