#!/usr/bin/env node
const { main } = require('../dist/main.js');

// A reader such as `head` may leave early.
process.stdout.on('error', () => {});

main(process.argv.slice(2)).then((status) => {
  // An application's files may have left timers or sockets open, so the process ends once its output is out.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(status)));
});
