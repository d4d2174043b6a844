import type { ModelAttributeColumnOptions, Sequelize } from '@rowan-orm/core';
import { engineOf, isPlainObject } from '@rowan-orm/core/dialect';
import { conditionSql, expressionSql, selectSql, toTableName } from '@rowan-orm/core/text';
import { columnText } from './column-text';

type Table = Parameters<typeof toTableName>[0];
type SelectOptions = Parameters<typeof selectSql>[2];
type AnyModel = Parameters<typeof selectSql>[3];

/** The few methods of Sequelize's query generator that applications call. Values are escaped into the text. */
export class QueryGenerator {
  constructor(readonly sequelize: Sequelize) {}

  get dialect(): string {
    return this.sequelize.getDialect();
  }

  quoteIdentifier(name: string): string {
    return name === '*' ? name : engineOf(this.sequelize).compiler.quoteIdentifier(name);
  }

  /** `table.column`, split at its last dot. */
  quoteIdentifiers(path: string): string {
    const dot = path.lastIndexOf('.');
    const parts = dot < 0 ? [path] : [path.slice(0, dot).replaceAll('.', '->'), path.slice(dot + 1)];
    return parts.map((part) => this.quoteIdentifier(part)).join('.');
  }

  quoteTable(table: Table, alias?: string | boolean): string {
    const name = toTableName(table);
    const quoted = engineOf(this.sequelize).compiler.quoteTable(name);
    return alias ? `${quoted} AS ${this.quoteIdentifier(alias === true ? name.name : alias)}` : quoted;
  }

  escape(value: unknown): string {
    return this.sequelize.escape(value);
  }

  handleSequelizeMethod(expression: unknown): string {
    return expressionSql(this.sequelize, expression);
  }

  whereItemsQuery(where: unknown, options: { model?: AnyModel; prefix?: string } = {}): string {
    return conditionSql(this.sequelize, where, options.model, options.prefix);
  }

  whereQuery(where: unknown, options?: { model?: AnyModel; prefix?: string }): string {
    const condition = this.whereItemsQuery(where, options);
    return condition && `WHERE ${condition}`;
  }

  getWhereConditions(where: unknown, tableAlias?: string, model?: AnyModel): string {
    return this.whereItemsQuery(where, { model, prefix: tableAlias });
  }

  /** Each column's definition as text, by its name, for `createTable`. Migrations copy a table's shape so. */
  attributesToSQL(
    attributes: Record<string, unknown>,
    options: { table?: Table } = {},
  ): Record<string, string> {
    const table = options.table ? toTableName(options.table).name : '';
    const entries = Object.entries(attributes).map(([name, written]) => {
      const column = (isPlainObject(written)
        ? written
        : { type: written }) as unknown as ModelAttributeColumnOptions;
      const field = column.field ?? name;
      return [field, columnText(this.sequelize, table, field, column)];
    });
    return Object.fromEntries(entries) as Record<string, string>;
  }

  /** Ends in a semicolon, which callers cut off to make a subquery. */
  selectQuery(table: Table, options: SelectOptions = {}, model?: AnyModel): string {
    return selectSql(this.sequelize, toTableName(table), options, model);
  }
}
