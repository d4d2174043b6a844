# One disposable server for each database and version. Start only the one you want:
#   docker compose --file docker/compose.yaml up --detach --wait postgres
# ROWAN_PORT replaces the published port.

x-postgres: &postgres
  command: ['postgres', '-c', 'fsync=off', '-c', 'full_page_writes=off', '-c', 'max_connections=250']
  environment: { POSTGRES_USER: rowan, POSTGRES_PASSWORD: rowan, POSTGRES_DB: rowan_test }
  healthcheck:
    # Over TCP, because the server that runs during initialisation listens only on a socket.
    test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=rowan', '--dbname=rowan_test']
    interval: 1s
    retries: 120

x-mysql: &mysql
  command: ['--skip-log-bin', '--innodb-flush-log-at-trx-commit=2']
  environment: { MYSQL_ROOT_PASSWORD: rowan, MYSQL_DATABASE: rowan_test }
  healthcheck:
    test: ['CMD', 'mysql', '--host=127.0.0.1', '--password=rowan', '--execute=SELECT 1', 'rowan_test']
    interval: 1s
    retries: 180

x-mariadb: &mariadb
  command: ['--innodb-flush-log-at-trx-commit=2']
  environment: { MARIADB_ROOT_PASSWORD: rowan, MARIADB_DATABASE: rowan_test }
  healthcheck:
    test: ['CMD', 'healthcheck.sh', '--connect', '--innodb_initialized']
    interval: 1s
    retries: 180

services:
  postgres:
    <<: *postgres
    image: postgis/postgis:18-3.6
    ports: ['127.0.0.1:${ROWAN_PORT:-25432}:5432']

  postgres-15:
    <<: *postgres
    image: postgis/postgis:15-3.5
    ports: ['127.0.0.1:${ROWAN_PORT:-25434}:5432']

  postgres-oldest:
    <<: *postgres
    image: postgis/postgis:14-3.5
    ports: ['127.0.0.1:${ROWAN_PORT:-25433}:5432']

  mysql:
    <<: *mysql
    image: mysql:8.4.3
    ports: ['127.0.0.1:${ROWAN_PORT:-23306}:3306']

  mysql-8.0:
    <<: *mysql
    image: mysql:8.0.40
    ports: ['127.0.0.1:${ROWAN_PORT:-23307}:3306']

  mariadb:
    <<: *mariadb
    image: mariadb:11.8
    ports: ['127.0.0.1:${ROWAN_PORT:-23308}:3306']

  mariadb-oldest:
    <<: *mariadb
    image: mariadb:10.11.10
    ports: ['127.0.0.1:${ROWAN_PORT:-23309}:3306']

  mssql:
    image: mcr.microsoft.com/mssql/server:2022-CU16-ubuntu-22.04
    environment: { ACCEPT_EULA: 'Y', MSSQL_PID: Developer, MSSQL_SA_PASSWORD: Rowan-test-1 }
    ports: ['127.0.0.1:${ROWAN_PORT:-21433}:1433']
    healthcheck:
      # The image cannot create a database, so the health check does.
      test: >-
        /opt/mssql-tools18/bin/sqlcmd -C -b -S 127.0.0.1 -U sa -P "$$MSSQL_SA_PASSWORD"
        -Q "IF DB_ID('rowan_test') IS NULL CREATE DATABASE rowan_test"
      interval: 2s
      retries: 120
