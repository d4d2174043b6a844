# PostgreSQL behind PgBouncer in transaction mode. Only PgBouncer's port is published.

services:
  postgres:
    image: postgis/postgis:17-3.5
    environment: { POSTGRES_USER: rowan, POSTGRES_PASSWORD: rowan, POSTGRES_DB: rowan_test }
    healthcheck:
      test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=rowan', '--dbname=rowan_test']
      interval: 1s
      retries: 120

  pgbouncer:
    image: edoburu/pgbouncer:v1.23.1-p3
    depends_on: { postgres: { condition: service_healthy } }
    environment:
      DB_HOST: postgres
      DB_USER: rowan
      DB_PASSWORD: rowan
      AUTH_TYPE: scram-sha-256
      POOL_MODE: transaction
      DEFAULT_POOL_SIZE: '10'
      MAX_CLIENT_CONN: '200'
    ports: ['127.0.0.1:26432:5432']
    healthcheck:
      test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=rowan']
      interval: 1s
      retries: 60
