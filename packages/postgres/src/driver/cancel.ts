import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';
import { withTlsSettings } from '@rowan-orm/core/dialect';
import type { PgClient } from './client';

const CANCEL_REQUEST_CODE = 80877102;
const TLS_REQUEST_CODE = 80877103;
const TIMEOUT = 2000;

function message(...words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * (words.length + 1));
  [bytes.length, ...words].forEach((word, index) => bytes.writeInt32BE(word, index * 4));
  return bytes;
}

/** Starts TLS as the session did, with the same checks of the server. */
async function secure(socket: Socket, { ssl, host, sslNegotiation }: PgClient): Promise<Socket> {
  const direct = sslNegotiation === 'direct';
  if (!direct) {
    socket.write(message(TLS_REQUEST_CODE));
    const [answer] = (await Promise.race([once(socket, 'data'), once(socket, 'close')])) as unknown[];
    if (String(answer) !== 'S') throw new Error('The server refused TLS for a cancel request.');
  }
  const given = typeof ssl === 'object' ? (ssl as ConnectionOptions) : {};
  const secured = connectTls(
    withTlsSettings(withTlsSettings({ host }, given), {
      socket,
      ...(!isIP(host) && { servername: host }),
      ...(direct && { ALPNProtocols: ['postgresql'] }),
    }),
  );
  // The server may hang up without ending TLS politely.
  await once(
    secured.on('error', () => {}),
    'secureConnect',
  );
  return secured;
}

/**
 * Sends the protocol's cancel request, over TLS if the session is: it holds the key that stops the session's
 * statements. It resolves when the server hangs up, having passed the request on.
 */
export async function requestCancel(client: PgClient): Promise<void> {
  const { connection, host, port, processID, secretKey } = client;
  // The address in use, since the host's name may by now stand for another server.
  const { remoteAddress, remotePort } = connection?.stream ?? {};
  const isSocketFolder = host.startsWith('/');
  if (typeof processID !== 'number' || (!isSocketFolder && !remoteAddress)) {
    throw new Error('This connection has no address to send a cancel request to.');
  }
  const socket = isSocketFolder ? connect(`${host}/.s.PGSQL.${port}`) : connect(remotePort!, remoteAddress);
  const timer = setTimeout(
    () => socket.destroy(new Error('The server did not answer a cancel request.')),
    TIMEOUT,
  );
  const send = async (): Promise<void> => {
    await once(socket, 'connect');
    const channel = client.ssl ? await secure(socket, client) : socket;
    channel.resume().write(message(CANCEL_REQUEST_CODE, processID, secretKey!));
    await new Promise((resolve) => channel.on('close', resolve));
  };
  try {
    await Promise.race([new Promise((_resolve, reject) => socket.on('error', reject)), send()]);
  } finally {
    clearTimeout(timer);
    socket.destroy();
  }
}
