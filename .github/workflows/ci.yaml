name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    name: Lint, format and types
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24, cache: npm }
      - run: npm ci --ignore-scripts
      - run: npm run check

  debian:
    name: Every test, on Debian's servers
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    timeout-minutes: 75
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: mamba-org/setup-micromamba@v2
        with: { init-shell: none }
      - run: bash .ci/run

  harness:
    name: ${{ matrix.database.target }} ${{ matrix.database.service }}, Node ${{ matrix.node }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22, 24, 26]
        database:
          - { package: sqlite, target: sqlite }
          - { package: sqlite, target: better-sqlite3 }
          - { package: sqlite, target: libsql }
          - { package: sqlite, target: node-sqlite }
          - { package: postgres, target: postgres, service: postgres-15, login: 'rowan:rowan' }
          - { package: postgres, target: postgres, service: postgres, login: 'rowan:rowan' }
          - { package: postgres, target: postgres, service: postgres-oldest, login: 'rowan:rowan' }
          - { package: mysql, target: mysql, service: mysql, login: 'root:rowan' }
          - { package: mysql, target: mysql, service: mysql-8.0, login: 'root:rowan' }
          - { package: mysql, target: mariadb, service: mariadb, login: 'root:rowan' }
          - { package: mysql, target: mariadb, service: mariadb-oldest, login: 'root:rowan' }
          - { package: mssql, target: mssql, service: mssql, login: 'sa:Rowan-test-1' }
        exclude:
          - { node: 20, database: { target: node-sqlite } }
    env:
      ROWAN_PORT: '20000'
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci
      - run: npm run build
      - run: npm run addons
        if: matrix.database.package == 'sqlite'
      - name: Start the server
        if: matrix.database.service
        run: |
          docker compose --file docker/compose.yaml up --detach --wait ${{ matrix.database.service }}
          url="${{ matrix.database.target }}://${{ matrix.database.login }}@127.0.0.1:$ROWAN_PORT/rowan_test"
          echo "SERVER=--url=$url" >> "$GITHUB_ENV"
      - run: npm run harness -- ${{ matrix.database.package }} --target ${{ matrix.database.target }} --disposable ${SERVER:+"$SERVER"}
