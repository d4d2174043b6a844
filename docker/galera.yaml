# A MariaDB Galera cluster of three nodes. The first one founds the cluster each time it starts,
# so to lose a node and take it back, stop the second or the third.

x-node: &node
  image: mariadb:11.4.4
  environment: { MARIADB_ROOT_PASSWORD: rowan, MARIADB_DATABASE: rowan_test }
  volumes: ['./galera.cnf:/etc/mysql/conf.d/galera.cnf:ro']
  healthcheck:
    test: >-
      mariadb --no-defaults --host=127.0.0.1 --user=root --password=rowan --skip-column-names
      --execute="SHOW STATUS LIKE 'wsrep_local_state_comment'" | grep -q Synced
    interval: 2s
    retries: 120

services:
  node1:
    <<: *node
    command: ['--wsrep-new-cluster', '--wsrep-node-address=node1']
    ports: ['127.0.0.1:23311:3306']

  node2:
    <<: *node
    command: ['--wsrep-node-address=node2']
    depends_on: { node1: { condition: service_healthy } }
    ports: ['127.0.0.1:23312:3306']

  node3:
    <<: *node
    command: ['--wsrep-node-address=node3']
    depends_on: { node2: { condition: service_healthy } }
    ports: ['127.0.0.1:23313:3306']
