import type { Instance } from '../definition';
import { Association } from '../definition/association';
import type { Expr } from '../language/expr';
import { findRelatives } from '../operation/related/relatives';
import type { Options } from '../views/operation-options';
import { relatedAggregate, relatedCondition, relatedText } from '../resolve/composed/related';

/** The conditions and values that every kind of association gives a query. The stages below need none of them. */
export abstract class QueryableAssociation extends Association {
  some(where?: unknown, options?: unknown): Expr {
    return relatedCondition(this, 'some', where, options);
  }

  none(where?: unknown, options?: unknown): Expr {
    return relatedCondition(this, 'none', where, options);
  }

  every(where: unknown, options?: unknown): Expr {
    return relatedCondition(this, 'every', where, options);
  }

  ancestors(row: unknown, options?: Options): Promise<Instance[]> {
    return findRelatives(this, 'ancestors', row, options);
  }

  descendants(row: unknown, options?: Options): Promise<Instance[]> {
    return findRelatives(this, 'descendants', row, options);
  }

  countOf(options?: unknown): Expr {
    return relatedAggregate(this, 'count', undefined, options);
  }

  sumOf(attribute: unknown, options?: unknown): Expr {
    return relatedAggregate(this, 'sum', attribute, options);
  }

  avgOf(attribute: unknown, options?: unknown): Expr {
    return relatedAggregate(this, 'avg', attribute, options);
  }

  minOf(attribute: unknown, options?: unknown): Expr {
    return relatedAggregate(this, 'min', attribute, options);
  }

  maxOf(attribute: unknown, options?: unknown): Expr {
    return relatedAggregate(this, 'max', attribute, options);
  }

  joinOf(attribute: unknown, separator: unknown, options?: unknown): Expr {
    return relatedText(this, attribute, separator, options);
  }
}
