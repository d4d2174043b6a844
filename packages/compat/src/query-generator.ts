import type { Sequelize } from '@rowan-orm/core';
import { engineOf } from '@rowan-orm/core/dialect';
import { conditionSql, expressionSql, selectSql, toTableName } from '@rowan-orm/core/text';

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

  /** Ends in a semicolon, which callers cut off to make a subquery. */
  selectQuery(table: Table, options: SelectOptions = {}, model?: AnyModel): string {
    return selectSql(this.sequelize, toTableName(table), options, model);
  }
}
