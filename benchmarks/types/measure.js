// Checks one generated program and prints what that cost: node measure.js Rowan 100
const { join } = require('node:path');
const ts = require('typescript');
const programs = require('./programs');

const [library, models] = process.argv.slice(2);
const file = join(__dirname, 'program.ts').replaceAll('\\', '/');
const options = {
  strict: true,
  skipLibCheck: true,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts'],
  types: ['node'],
};
const host = ts.createCompilerHost(options);
const { readFile } = host;
host.readFile = (path) => (path === file ? programs[library](Number(models)) : readFile(path));

const program = ts.createProgram([file], options, host);
program.getTypeChecker();
const before = process.cpuUsage();
const errors = program.getSemanticDiagnostics(program.getSourceFile(file));
const { user, system } = process.cpuUsage(before);
if (errors.length > 0) throw new Error(ts.formatDiagnostics(errors.slice(0, 5), host));

console.log(
  JSON.stringify({ seconds: (user + system) / 1e6, instantiations: program.getInstantiationCount() }),
);
