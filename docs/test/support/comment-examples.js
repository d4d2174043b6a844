// The `@example` of each doc comment, which the API reference shows. They are fragments, so they are not run.
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { root } = require('../../pages');

/** The names that a fragment may take for granted. */
const CONTEXT = `
import { Migrator } from '@rowan-orm/cli';
import { col, DataTypes, Deferrable, fn, json, literal, Model, Op, Sequelize, sql, where } from '@rowan-orm/core';
import { attrs, derivedTable, expr, instancesOf, outer, proposed, schemasOf, union, vectorDistance, withoutUndefined } from '@rowan-orm/core';
import type { InferAttributes, InferCreationAttributes, InferInstance } from '@rowan-orm/core';
import { dataLossOf, invertChanges, LiveEngine, SchemaEngine, summarizeChange } from '@rowan-orm/core/schema';
const { BOOLEAN, INTEGER, STRING } = DataTypes;
const sequelize = new Sequelize();
const queryInterface = sequelize.getQueryInterface();
const Author = sequelize.define('author', { name: STRING, born: INTEGER });
const Book = sequelize.define('book', { title: STRING, year: INTEGER, price: INTEGER, copies: INTEGER, inPrint: BOOLEAN });
const Tag = sequelize.define('tag', { label: STRING, colour: STRING });
const Order = sequelize.define('order', { state: STRING });
const Seat = sequelize.define('seat', { row: { type: STRING, primaryKey: true }, number: { type: INTEGER, primaryKey: true } });
const books = Author.hasMany(Book, { as: 'books' });
class User extends Model<{ name: string; email: string }> { declare email: string }
declare const author: InferInstance<typeof Author>, book: InferInstance<typeof Book>;
declare const cursor: string, label: string, name: string, title: string, id: number, year: number;
declare const from: number | undefined, to: number | undefined;
declare function send(row: unknown): void;
declare function work(): Promise<void>;
`;

function examplesIn(source) {
  return [...source.matchAll(/@example(.*?)(?=@example|\*\/)/gs)].map(([, text]) =>
    text.replace(/^\s*\* ?/gm, ''),
  );
}

/** A source for each file that has examples, as if it were in `folder`. */
function commentExamples(folder) {
  return readdirSync(join(root, 'packages')).flatMap((name) => {
    const sources = join(root, 'packages', name, 'src');
    return readdirSync(sources, { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => ({ file, examples: examplesIn(readFileSync(join(sources, file), 'utf8')) }))
      .filter(({ examples }) => examples.length > 0)
      .map(({ file, examples }) => ({
        path: join(folder, `${name}-${file.replace(/\W/g, '-')}.mts`),
        text:
          CONTEXT + examples.map((text) => (text.includes('declare module') ? text : `{${text}}`)).join('\n'),
      }));
  });
}

module.exports = { commentExamples };
