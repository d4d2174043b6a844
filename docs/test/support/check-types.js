const { join, normalize } = require('node:path');
const ts = require('typescript');
const { root } = require('../../pages');

const OPTIONS = {
  strict: true,
  allowJs: true,
  checkJs: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts'],
  types: ['node'],
  typeRoots: [join(root, 'node_modules/@types')],
};

/** Such a source changes Rowan's types for its whole program, so it gets a program of its own. */
const changesSettings = ({ text }) => /declare module|(from |require\()'sequelize'/.test(text);

/** The type checker's complaints about these sources, as text. It is empty if there are none. */
function typeErrors(sources) {
  const host = ts.createCompilerHost(OPTIONS);
  host.readFile = (file) =>
    sources.find(({ path }) => path === normalize(file))?.text ?? ts.sys.readFile(file);

  const alone = sources.filter(changesSettings);
  const groups = [sources.filter((source) => !alone.includes(source)), ...alone.map((source) => [source])];
  const errors = groups.flatMap((group) => {
    const paths = group.map(({ path }) => path);
    const program = ts.createProgram(paths, OPTIONS, host);
    return paths
      .map((path) => program.getSourceFile(path))
      .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]);
  });
  return ts.formatDiagnostics(errors, host);
}

module.exports = { typeErrors };
