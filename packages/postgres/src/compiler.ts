import { DataTypes, type DataType } from '@rowan-orm/core';
import {
  checkText,
  type Comparison,
  type Delete,
  type Expression,
  type Fragment,
  type InValues,
  type JsonPath,
  type OperatorSpellings,
  QueryCompiler,
  type Slot,
  STANDARD_OPERATORS,
  text,
  type Update,
} from '@rowan-orm/core/dialect';
import { RESERVED_WORDS } from './reserved-words';
import { arrayText, itemText } from './types/array-text';
import { isSpatial, listEncoder } from './types/containers';
import { escapeString } from './types/escape';

const OPERATORS: OperatorSpellings = {
  ...STANDARD_OPERATORS,
  iLike: 'ILIKE',
  notILike: 'NOT ILIKE',
  regexp: '~',
  notRegexp: '!~',
  iRegexp: '~*',
  notIRegexp: '!~*',
  overlap: '&&',
  contains: '@>',
  contained: '<@',
  adjacent: '-|-',
  strictLeft: '<<',
  strictRight: '>>',
  noExtendLeft: '&>',
  noExtendRight: '&<',
  match: '@@',
  anyKeyExists: '?|',
  allKeysExist: '?&',
};

const JSON_CASTS = { number: 'DOUBLE PRECISION', boolean: 'BOOLEAN', date: 'TIMESTAMPTZ' };

/** The first magnitude that an integer type cannot hold. */
const INTEGER_LIMITS: Readonly<Record<string, number | undefined>> = {
  SMALLINT: 2 ** 15,
  INTEGER: 2 ** 31,
  BIGINT: 2 ** 63,
};

const BARE_NAME = /^[a-z_\u0080-\uffff][\w$\u0080-\uffff]*$/i;

/** A number that the server would refuse as a parameter of an integer type, though it can compare with it. */
function misfits(value: unknown, limit: number): boolean {
  if (typeof value === 'bigint') return value >= limit || value <= -limit;
  return Number.isFinite(value) && (!Number.isInteger(value) || Math.abs(value as number) >= limit);
}

export class PostgresCompiler extends QueryCompiler {
  override readonly operators = OPERATORS;

  override quoteIdentifier(name: string): string {
    const bare =
      this.context.settings.quoteIdentifiers === false &&
      BARE_NAME.test(name) &&
      !RESERVED_WORDS.has(name.toLowerCase());
    return bare ? name : super.quoteIdentifier(checkText(name, this.context));
  }

  protected override jsonPath({ operand, path, as }: JsonPath): Fragment {
    const steps = arrayText(path, (step) => (/^(?!null$)\w+$/i.test(`${step}`) ? `${step}` : itemText(step)));
    const keys = escapeString(checkText(steps, this.context));
    const document = this.expression(operand);
    // Only JSONB has operators to compare with.
    if (as === 'json') return text`(${document} #> ${keys})::JSONB`;
    const part = text`(${document} #>> ${keys})`;
    return as === 'text' ? part : text`CAST(${part} AS ${JSON_CASTS[as]})`;
  }

  protected override comparison(node: Comparison): Fragment {
    const { operator, left, right } = node;
    const leftType = left.kind === 'column' ? left.type : undefined;
    if (right.kind === 'valuesList') {
      // Nothing else tells the server the type of a parameter in a list of values.
      const items = right.items.map((item) => (item.kind === 'slot' ? this.typed(item, item.type) : item));
      return super.comparison({ ...node, right: { ...right, items } });
    }
    if (operator === 'contains' && leftType?.subtype && right.kind === 'slot' && !right.type?.subtype) {
      return super.comparison({ ...node, right: this.typed(right, leftType.subtype) });
    }
    return super.comparison(node);
  }

  /** A slot cast to a type, but not to its length or scale, which would change the value. */
  private typed(slot: Slot, type: DataType | undefined): Expression {
    if (!type || type instanceof DataTypes.TEXT) return slot;
    const to = this.context.codecs.columnType(type).replace(/\([\d,]+\)(?=(?:\[\])*$)/, '');
    return { kind: 'cast', operand: slot, to: to === 'CHAR' ? 'BPCHAR' : to };
  }

  protected override comparand(node: Expression): Fragment {
    const limit = node.kind === 'slot' && node.type ? INTEGER_LIMITS[node.type.key] : undefined;
    if (node.kind !== 'slot' || limit === undefined) return super.comparand(node);
    return {
      slot: node,
      form: 'value',
      literal: (value) => (misfits(value, limit) ? String(value) : undefined),
    };
  }

  /** The whole list is one array, so its length changes neither the text nor the number of parameters. */
  protected override inValues(node: InValues): Fragment {
    const { operand, values, negated } = node;
    const { type } = values;
    // An array of arrays is a flat list to ANY.
    if (!type || type instanceof DataTypes.ARRAY || (values.inline && !isSpatial(type)))
      return super.inValues(node);

    const limit = INTEGER_LIMITS[type.key];
    const literal = (items: unknown): string | undefined =>
      limit !== undefined && (items as unknown[]).some((item) => misfits(item, limit))
        ? `ARRAY[${Array.from(items as unknown[], (item) => this.context.codecs.escape(item, type)).join(', ')}]`
        : undefined;
    const prepare = listEncoder(type, this.context);
    const list: Fragment = { slot: { ...values, type: undefined }, form: 'value', prepare, literal };
    return text`${this.expression(operand)} ${negated ? '!= ALL' : '= ANY'} (${list})`;
  }

  /** A row's place is unique only within one partition. */
  protected override rowIdentity(node: Update | Delete): string {
    return node.key.length > 0 ? super.rowIdentity(node) : 'tableoid, ctid';
  }
}
