import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const UNUSED_VARIABLES = ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }];

// Validation, database and connection errors are not here, nor is an error that one of them wraps: they have no code.
const REFUSING_CLASS =
  '/^(Type|Range|Syntax|Base|Query|EagerLoading|Association|Instance|SequelizeScope)?Error$/';
const REFUSAL_WITHOUT_CODE = {
  selector: [
    `:matches(NewExpression, CallExpression)[callee.name=${REFUSING_CLASS}]`,
    ':not(CallExpression[callee.name="refusal"] > *)',
    ':not(NewExpression[callee.name=/.Error$/] *)',
  ].join(''),
  message:
    "Give a refusal its code: refusal('ROWAN_…', new Error(…)). If this is no mistake of the caller's, disable the rule and say why.",
};

const UNNAMED_REJECTION = {
  selector:
    'CallExpression[callee.name="rejection"]:matches([arguments.length<2], [arguments.length=2][arguments.1.name="Error"])',
  message: 'Name the error that is expected, by its class, its { code } or its message.',
};

const NODE_MODULE = {
  regex: `^(node:.*|${builtinModules.join('|')})$`,
  message: 'Import it through support/node.ts, which lists all that core needs of its runtime.',
};

export default defineConfig(
  { ignores: ['**/dist/', '**/coverage/', 'packages/sequelize/lib/', 'docs/.vitepress/{cache,.temp}/'] },
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.mocha } },
    rules: { 'no-unused-vars': UNUSED_VARIABLES },
  },
  {
    files: ['**/*.{ts,mts,cts}'],
    extends: [typescript.configs.recommended],
    rules: {
      '@typescript-eslint/no-unused-vars': UNUSED_VARIABLES,
    },
  },
  {
    files: ['packages/*/src/**/*.ts'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  {
    files: ['packages/{core,postgres,mysql,sqlite,mssql}/src/**/*.ts'],
    // Nearly all that a driver throws becomes a database or connection error.
    ignores: ['packages/*/src/driver/**'],
    rules: { 'no-restricted-syntax': ['error', REFUSAL_WITHOUT_CODE] },
  },
  {
    files: ['packages/core/src/**/*.ts'],
    ignores: ['packages/core/src/support/node.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: [NODE_MODULE] }] },
  },
  {
    files: ['packages/*/{suite,test}/**/*.js'],
    rules: { 'no-restricted-syntax': ['error', UNNAMED_REJECTION] },
  },
);
