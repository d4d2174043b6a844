import type { DataType } from '../data-types';
import type { ModelDefinition } from '../definition';
import { type Engine, engineOf } from '../loaded-dialect/engine';
import type { Sequelize } from '../views/sequelize';
import { TRUE } from '../tree/build';
import type { Expression, Slot } from '../tree/expressions';
import type { Computed } from '../language/expr';
import { resolveComputed } from './composed/computed';
import { TableAliases } from './find/aliases';
import { resolveWhere } from './where';

/** A table that an expression can name. */
export interface NamedTable {
  /** Absent for a bare table, whose columns are known only by name. */
  readonly definition?: ModelDefinition;
  /** Absent in a write, whose columns are not qualified. */
  readonly alias?: string;
}

/** The options of a call that hold for a whole statement. Two say what the placeholders in its literals stand for. */
export interface PlaceholderValues {
  readonly replacements?: unknown;
  readonly bind?: unknown;
  /** The call's option, which may lift the filters of the statement's models. */
  readonly filters?: unknown;
}

/** The values and aliases of one statement, with its subqueries. Resolving leaves a slot in each value's place. */
export class Bindings {
  readonly values: unknown[] = [];
  readonly engine: Engine;
  /** How many replacements have been filled. */
  replacementsUsed = 0;
  /** Whether a find has been resolved inside the statement. */
  nests = false;
  /** In a write, the name by which a subquery can refer to the written table. */
  writtenName: string | undefined = undefined;
  /** Whether its conditions choose the rows of a write, where a bad one must not match them all. */
  aimsWrite = false;
  /** The name of a model in the statement that has filters, whether or not they are lifted. */
  filteredModel: string | undefined = undefined;
  private tableAliases: TableAliases | undefined;

  constructor(
    readonly sequelize: Sequelize,
    readonly placeholders: PlaceholderValues = {},
    /** For places where the database takes no parameters. */
    public inlineAll = false,
  ) {
    this.engine = engineOf(sequelize);
  }

  get aliases(): TableAliases {
    return (this.tableAliases ??= new TableAliases(this.engine.capabilities));
  }

  /** Resolves a query that can name no table around it, and so may use their aliases again. */
  withOwnAliases<Resolved>(resolve: () => Resolved): Resolved {
    const { tableAliases } = this;
    this.tableAliases = undefined;
    try {
      return resolve();
    } finally {
      this.tableAliases = tableAliases;
    }
  }

  slot(value: unknown, type?: DataType, inline = false): Slot {
    return { kind: 'slot', index: this.values.push(value) - 1, type, inline: inline || this.inlineAll };
  }

  /** A condition inside an expression. Each may hold the other, and `expressions.ts` gets back up through here. */
  condition(env: Environment, where: unknown, depth: number): Expression {
    return resolveWhere(env, where, depth) ?? TRUE;
  }

  /** The same for a typed expression. */
  computed(env: Environment, builder: Computed, depth: number): Expression {
    return resolveComputed(env, builder, depth);
  }
}

/** Where an expression stands, which decides what its names mean. */
export interface Environment {
  readonly bindings: Bindings;
  /** The table of unqualified names. */
  readonly table: NamedTable;
  /** Every table of the query by its association path, such as `posts.author`. The root's path is empty. */
  readonly tables?: ReadonlyMap<string, NamedTable>;
  /** Its other tables that are named by their model, and not by an association. */
  readonly joined?: readonly NamedTable[];
  /** The selected expressions by alias, in the clauses that can name them. */
  readonly outputs?: ReadonlyMap<string, Expression>;
  /** In what an upsert does to a stored row: the model whose new row `proposed()` can name. */
  readonly proposes?: ModelDefinition;
  /** Where the query stands, if it is inside another. A name that none of its own tables has is looked up there. */
  readonly parent?: Environment;
}
