# A PostgreSQL primary with one streaming replica. Promote the replica with `SELECT pg_promote()`.

x-server: &server
  image: postgis/postgis:17-3.5
  healthcheck:
    test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=rowan', '--dbname=rowan_test']
    interval: 1s
    retries: 120

services:
  primary:
    <<: *server
    environment: { POSTGRES_USER: rowan, POSTGRES_PASSWORD: rowan, POSTGRES_DB: rowan_test }
    volumes: ['./allow-replication.sh:/docker-entrypoint-initdb.d/allow-replication.sh:ro']
    ports: ['127.0.0.1:25440:5432']

  replica:
    <<: *server
    depends_on: { primary: { condition: service_healthy } }
    user: postgres
    environment: { PGPASSWORD: rowan }
    entrypoint: ['bash', '-ec']
    command:
      - |
        if [ ! -s "$$PGDATA/PG_VERSION" ]; then
          pg_basebackup --host=primary --username=rowan --pgdata="$$PGDATA" --write-recovery-conf --checkpoint=fast
          chmod 700 "$$PGDATA"
        fi
        exec postgres
    ports: ['127.0.0.1:25441:5432']
