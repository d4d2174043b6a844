import type { AttributeInfo } from '../definition';
import { isNullable, tellRowsApart } from '../definition/sorted-indexes';
import type { TableRequest } from '../resolve/find/request';
import { conjunctsOf } from '../tree/build';
import type { Expression } from '../tree/expressions';

const RANGE_OPERATORS: readonly string[] = ['gt', 'gte', 'lt', 'lte'];

/** What a table's condition says of its attributes in every row that it finds. */
export class RootConditions {
  /** Those that equal one value. */
  readonly fixed: AttributeInfo[] = [];
  /** Those that lie in a range. */
  readonly bounded: AttributeInfo[] = [];
  /** Those that equal an item of a list. */
  readonly listed: AttributeInfo[] = [];
  private readonly notNull: AttributeInfo[] = [];

  constructor(private readonly table: TableRequest) {
    for (const condition of conjunctsOf(table.where)) {
      const [subject, kind] = this.classify(condition) ?? [];
      const info = subject && this.attributeOf(subject);
      if (info) kind!.push(info);
    }
  }

  /** The attribute that an expression is, if it is one of this table's. */
  attributeOf(expression: Expression): AttributeInfo | undefined {
    const { alias, definition } = this.table;
    return expression.kind === 'column' && expression.table === alias
      ? definition.byField.get(expression.name)
      : undefined;
  }

  narrows(info: AttributeInfo): boolean {
    return [this.fixed, this.bounded, this.listed].some((kind) => kind.includes(info));
  }

  /** Whether no two of the rows that are found agree on these expressions. */
  tellsApart(terms: readonly { readonly expression: Expression }[]): boolean {
    const sorted = terms.flatMap(({ expression }) => this.attributeOf(expression) ?? []);
    return tellRowsApart(
      this.table.definition,
      [...this.fixed, ...sorted],
      (info) => isNullable(info) && !this.narrows(info) && !this.notNull.includes(info),
    );
  }

  private classify(condition: Expression): [Expression, AttributeInfo[]] | undefined {
    switch (condition.kind) {
      case 'comparison': {
        const { left, operator, right, quantifier } = condition;
        if (quantifier || right.kind === 'column') return undefined;
        // A value of another type can equal several stored ones.
        if (operator === 'eq') return [left, right.kind === 'slot' && right.type ? this.fixed : this.listed];
        return RANGE_OPERATORS.includes(operator) ? [left, this.bounded] : undefined;
      }
      case 'between':
        return condition.negated ? undefined : [condition.operand, this.bounded];
      case 'in':
      case 'inValues':
        return condition.negated ? undefined : [condition.operand, this.listed];
      case 'is':
        return condition.negated && condition.value === null ? [condition.operand, this.notNull] : undefined;
      default:
        return undefined;
    }
  }
}
