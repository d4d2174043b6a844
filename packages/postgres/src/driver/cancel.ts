import { connect } from 'node:net';
import type { PgClient } from './client';

const CANCEL_REQUEST_CODE = 80877102;
const TIMEOUT = 2000;

/** Sends the protocol's cancel request. It resolves when the server hangs up, having passed the request on. */
export function requestCancel({ connection, host, port, processID, secretKey }: PgClient): Promise<void> {
  return new Promise((resolve, reject) => {
    // The address in use, since the host's name may by now stand for another server.
    const { remoteAddress, remotePort } = connection?.stream ?? {};
    const isSocketFolder = host.startsWith('/');
    if (typeof processID !== 'number' || (!isSocketFolder && !remoteAddress)) {
      throw new Error('This connection has no address to send a cancel request to.');
    }
    const message = Buffer.alloc(16);
    [16, CANCEL_REQUEST_CODE, processID, secretKey!].forEach((word, index) =>
      message.writeInt32BE(word, index * 4),
    );
    const socket = isSocketFolder ? connect(`${host}/.s.PGSQL.${port}`) : connect(remotePort!, remoteAddress);
    socket.setTimeout(TIMEOUT, () =>
      socket.destroy(new Error('The server did not answer a cancel request.')),
    );
    socket.on('error', reject).on('close', () => resolve());
    socket.resume().write(message);
  });
}
