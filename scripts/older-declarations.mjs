// Copies the declarations in `dist` for TypeScript 4, which cannot parse two of their forms even with `skipLibCheck`.
// Without `const` type parameters it infers less from `define()`, which Sequelize's programs do not ask for.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

/** The keywords to leave out: `const` of a type parameter, and `type` of `export type *`. */
function newerKeywords(file) {
  const found = [];
  const visit = (node) => {
    if (ts.isTypeParameterDeclaration(node))
      found.push(...(node.modifiers ?? []).filter(({ kind }) => kind === ts.SyntaxKind.ConstKeyword));
    if (
      ts.isExportDeclaration(node) &&
      node.isTypeOnly &&
      !(node.exportClause && ts.isNamedExports(node.exportClause))
    )
      found.push(node.getChildren(file).find(({ kind }) => kind === ts.SyntaxKind.TypeKeyword));
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

/** `folder` is under `dist`. */
export function writeOlderDeclarations(folder) {
  for (const name of readdirSync('dist', { recursive: true })) {
    if (!/\.d\.m?ts$/.test(name) || name.startsWith(folder)) continue;
    const text = readFileSync(join('dist', name), 'utf8');
    const file = ts.createSourceFile(name, text, ts.ScriptTarget.Latest);
    const older = newerKeywords(file).reduceRight(
      (rest, keyword) => rest.slice(0, keyword.getStart(file)) + rest.slice(keyword.end).trimStart(),
      text,
    );
    const target = join('dist', folder, name);
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, older);
  }
}
