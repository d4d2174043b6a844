// A network on loopback: it holds each of the server's answers for a while, and counts round trips.
const { once } = require('node:events');
const { connect, createServer } = require('node:net');

/**
 * A round trip begins whenever a client writes to a connection for the first time since it last read from it, so
 * statements that are sent together count once.
 */
async function startRelay({ host, port }, milliseconds) {
  const sockets = new Set();
  const relay = { roundTrips: 0 };
  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ host, port, noDelay: true });
    let answered = true;
    const deliver = (bytes) => {
      answered = true;
      client.write(bytes);
    };
    const later = (action, bytes) =>
      milliseconds > 0 ? setTimeout(action, milliseconds, bytes) : action(bytes);
    client.on('data', (bytes) => {
      if (answered) relay.roundTrips++;
      answered = false;
      server.write(bytes);
    });
    server.on('data', (bytes) => later(deliver, bytes));
    client.on('close', () => server.end());
    server.on('close', () => later(() => client.end()));
    for (const socket of [client, server]) {
      sockets.add(socket);
      // The contender reports a broken connection, since its own end closes too.
      socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    }
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  relay.address = { host: '127.0.0.1', port: listener.address().port };
  relay.stop = () => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  };
  return relay;
}

module.exports = { startRelay };
