// Describes a package's public API from its built declarations: the names under each subpath, and then every
// declaration of the package that those reach. Comments and file names are left out, since neither can break a user.
//
// API Extractor takes one subpath at a time, which would print core's types three times, and leaves out compat's
// augmentation of core.
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { require, root } from '../workspace.mjs';
import { manifestOf } from './manifests.mjs';

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** The declarations and the code of each subpath. */
function entriesOf(folder) {
  const { name, exports } = manifestOf(folder);
  return Object.entries(exports)
    .filter(([subpath]) => subpath !== './package.json')
    .map(([subpath, conditions]) => {
      const { types, default: code } = conditions.require ?? conditions;
      return {
        specifier: name + subpath.slice(1),
        types: join(root, folder, types),
        code: join(root, folder, code),
      };
    });
}

function resolved(checker, symbol) {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

function exportLines(checker, file, code) {
  const values = require(code);
  return checker.getExportsOfModule(checker.getSymbolAtLocation(file)).map((symbol) => {
    const { name } = resolved(checker, symbol);
    const origin = name === symbol.name ? '' : ` = ${name}`;
    return `${symbol.name}${origin}${symbol.name in values ? '' : ' (type)'}`;
  });
}

/** The files that a subpath such as `./lib/*` stands for. */
function matchLines(pattern) {
  const [folder, extension] = pattern.split('*');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(extension));
  return files.map((file) => file.slice(0, -extension.length).replaceAll('\\', '/'));
}

const isPrivate = (node) =>
  ts.canHaveModifiers(node) && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private;

/** The top-level statements, in files that `isOwn`, that the entry files export or refer to. */
function reachedStatements(checker, files, isOwn) {
  const statements = new Set();
  const modules = new Set();

  function follow(symbol) {
    const target = resolved(checker, symbol);
    for (const declaration of target.declarations ?? []) {
      if (!isOwn(declaration.getSourceFile())) continue;
      if (ts.isSourceFile(declaration)) takeModule(declaration);
      else take(ts.findAncestor(declaration, (node) => ts.isSourceFile(node.parent)));
    }
  }

  function takeModule(file) {
    if (modules.has(file)) return;
    modules.add(file);
    checker.getExportsOfModule(checker.getSymbolAtLocation(file)).forEach(follow);
  }

  function take(statement) {
    if (statements.has(statement)) return;
    statements.add(statement);
    visit(statement);
  }

  function visit(node) {
    // `Types.DataType` reaches that one type, and not all of `Types`.
    if (ts.isQualifiedName(node)) return visit(node.right);
    if (ts.isPropertyAccessExpression(node) && ts.isExpressionWithTypeArguments(node.parent))
      return visit(node.name);
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) follow(symbol);
    ts.forEachChild(node, visit);
  }

  for (const file of files) {
    takeModule(file);
    file.statements.filter(ts.isModuleDeclaration).forEach(take);
  }
  return [...statements];
}

function nameOf(statement) {
  const [declaration] = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations
    : [statement];
  return declaration.name?.text ?? 'default';
}

function textOf(statement) {
  const shown = ts.isClassDeclaration(statement) ? withoutPrivateMembers(statement) : statement;
  return printer
    .printNode(ts.EmitHint.Unspecified, shown, statement.getSourceFile())
    .replace(/^(export )?(declare )?/, '')
    .replace(/import\((["'])\.[^"']*\1\)\./g, '');
}

function withoutPrivateMembers(node) {
  const members = node.members.filter((member) => ts.isConstructorDeclaration(member) || !isPrivate(member));
  return ts.factory.updateClassDeclaration(
    node,
    node.modifiers,
    node.name,
    node.typeParameters,
    node.heritageClauses,
    members,
  );
}

export function describeApi(folder) {
  const entries = entriesOf(folder);
  const options = { module: ts.ModuleKind.Node20, types: [], noLib: true };
  const program = ts.createProgram(
    entries.map(({ types }) => types),
    options,
  );
  const checker = program.getTypeChecker();
  const isOwn = ({ fileName }) => !/^\.\.|node_modules/.test(relative(join(root, folder), fileName));

  const subpaths = entries.map((entry) => {
    const same = entries.find(({ code }) => code === entry.code);
    if (same !== entry) return `## ${entry.specifier}\n\nThe same as ${same.specifier}`;
    const { specifier, types, code } = entry;
    const lines = code.includes('*')
      ? matchLines(code)
      : exportLines(checker, program.getSourceFile(types), code);
    return `## ${specifier}\n\n${lines.sort().join('\n')}`;
  });

  const files = entries.map(({ types }) => program.getSourceFile(types));
  // The sort is stable, so overloads keep their order, which matters.
  const declarations = reachedStatements(checker, files, isOwn)
    .sort((one, other) => nameOf(one).localeCompare(nameOf(other), 'en'))
    .map(textOf);

  return `${[...subpaths, '## Declarations', ...declarations].join('\n\n')}\n`;
}
