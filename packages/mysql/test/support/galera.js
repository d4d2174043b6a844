const { existsSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { Sequelize } = require('@rowan-orm/core');
const { freePort, NoDatabaseError, startServer } = require('@rowan-orm/test-harness/servers');

const PROVIDERS = ['/usr/lib/galera/libgalera_smm.so', '/usr/lib64/galera-4/libgalera_smm.so'];

/** Every listener is on loopback. */
async function nodeArguments(provider, port, earlierPorts) {
  const options = [
    `gmcast.listen_addr=tcp://127.0.0.1:${port}`,
    `ist.recv_addr=127.0.0.1:${await freePort()}`,
    'ist.recv_bind=127.0.0.1',
    'gcache.size=8M',
    'evs.suspect_timeout=PT3S',
  ];
  return [
    '--wsrep-on=ON',
    `--wsrep-provider=${provider}`,
    `--wsrep-provider-options=${options.join(';')}`,
    `--wsrep-cluster-name=rowan-${earlierPorts[0] ?? port}`,
    `--wsrep-cluster-address=gcomm://${earlierPorts.map((each) => `127.0.0.1:${each}`).join(',')}`,
    `--wsrep-node-address=127.0.0.1:${port}`,
    `--wsrep-node-name=node-${port}`,
    '--wsrep-sst-method=rsync',
    `--wsrep-sst-receive-address=127.0.0.1:${await freePort()}`,
    '--wsrep-sync-wait=1',
    '--binlog-format=ROW',
    '--innodb-autoinc-lock-mode=2',
    // The harness's start-up SQL would stall a node that is still joining.
    ...(earlierPorts.length > 0 ? ['--init-file=/dev/null'] : []),
  ];
}

/** Waits until a node is in step with a cluster of some size. */
async function untilSynced(node, size) {
  const sequelize = new Sequelize({ ...node.options, dialect: 'mariadb', logging: false });
  const status = async (name) => (await sequelize.query(`SHOW STATUS LIKE '${name}'`, { plain: true })).Value;
  const synced = async () =>
    (await status('wsrep_local_state_comment')) === 'Synced' &&
    Number(await status('wsrep_cluster_size')) === size;
  while (!(await synced().catch(() => false))) await sleep(100);
  await sequelize.close();
}

/** Adds each node to `nodes` as it starts, so that the caller can stop them after a failure too. */
async function startGalera(nodes, size) {
  const provider = PROVIDERS.find(existsSync);
  if (!provider) throw new NoDatabaseError('No Galera was found: apt install mariadb-server galera-4.');
  const ports = [];
  while (nodes.length < size) {
    const port = await freePort();
    const { options, stop } = await startServer('mariadb', {
      args: await nodeArguments(provider, port, ports),
    });
    // A node that joins takes the first one's accounts along with its data.
    nodes.push({ options: { ...(nodes[0]?.options ?? options), port: options.port }, stop });
    ports.push(port);
    await untilSynced(nodes.at(-1), nodes.length);
  }
}

module.exports = { startGalera, untilSynced };
