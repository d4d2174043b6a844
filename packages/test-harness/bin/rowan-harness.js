#!/usr/bin/env node
const { main } = require('../dist/command');

// A failed test can leave a connection open, so exit once the output is written.
main(process.argv.slice(2)).then((status) => process.stdout.write('', () => process.exit(status)));
