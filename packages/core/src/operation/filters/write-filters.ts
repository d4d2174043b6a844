import {
  definitionOf,
  type Instance,
  type ModelClass,
  type ModelDefinition,
  modelOf,
  type Values,
} from '../../definition';
import { refusal } from '../../errors/refusal';
import { isChanged, previousValue } from '../../instance/changes';
import { activeFilters } from '../../resolve/model-filters';
import { isAbsent } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { likeness } from '../keys/equal-keys';
import { isConstant, type Requirement, requirementsOf } from './written-values';

type NamedRequirement = Requirement & { readonly filter: string };

/** What a model's filters ask of the values of one write. Which stored rows it reaches is for `filterCondition`. */
export class WriteFilters {
  /** The values that every new row gets, by attribute. */
  readonly stamps: Values = {};

  private constructor(
    private readonly definition: ModelDefinition,
    private readonly requirements: readonly NamedRequirement[],
  ) {
    for (const { fixes } of requirements) if (fixes) this.stamps[fixes.info.name] = fixes.value;
  }

  /** Nothing comes back if no filter applies. It throws if one does and the context cannot fill it. */
  static of(
    sequelize: object,
    definition: ModelDefinition | undefined,
    options: Options,
  ): WriteFilters | undefined {
    if (!definition?.filters) return undefined;
    const requirements = activeFilters(sequelize, definition, options as object)?.flatMap(({ name, where }) =>
      requirementsOf(definition, where).map((requirement) => ({ ...requirement, filter: name })),
    );
    return requirements && new WriteFilters(definition, requirements);
  }

  /** Stamps a new instance before it is validated. `fields` are those that the caller chose, if any. */
  stampInstance(instance: Instance, fields?: readonly string[]): void {
    for (const [name, value] of Object.entries(this.stamps)) {
      const held = instance.dataValues[name];
      const mayBeDefault = this.definition.attributes.get(name)?.attribute.defaultValue !== undefined;
      const isGiven = isChanged(instance, name) ? held !== undefined : !isAbsent(held) && !mayBeDefault;
      if (!isGiven || fields?.includes(name) === false) instance.dataValues[name] = value;
    }
  }

  /** The attributes to write, with those that are stamped. */
  withStamped(names: readonly string[]): string[] {
    return [...new Set([...names, ...Object.keys(this.stamps)])];
  }

  /** A new row's values of some attributes, stamped. It throws unless the row will be within the filters. */
  admit(row: Values, names: readonly string[]): Values {
    const sent: Values = { ...this.stamps };
    for (const name of names) if (row[name] !== undefined) sent[name] = row[name];
    this.checkRow(sent);
    return sent;
  }

  /** Throws unless a new row with these values is within the filters. */
  checkRow(values: Values): void {
    this.check(this.requirements, this.byAttribute(values));
  }

  /** Throws unless a row that is within the filters stays there. The keys may be attributes or columns. */
  checkChanges(values: Values): void {
    const set = this.byAttribute(values);
    const isAffected = ({ names }: Requirement): boolean =>
      names?.some((name) => Object.hasOwn(set, name)) ?? true;
    this.check(this.requirements.filter(isAffected), set);
  }

  /** Throws if a stored instance shows that its row is outside. A write to it would reach nothing, and seem to succeed. */
  checkInstance(instance: Instance): void {
    for (const { fixes, filter } of this.requirements) {
      const stored = fixes && previousValue(instance, fixes.info.name);
      if (!fixes || !isConstant(stored) || mayBeEqual(stored, fixes.value)) continue;
      throw outsideFilter(
        `This ${this.definition.name} is outside the filter ${filter}: its ${fixes.info.name} is not that of the present context. Use it in the context that it was loaded in, or give the call filters: { ${filter}: false }.`,
      );
    }
  }

  private check(requirements: readonly NamedRequirement[], values: Values): void {
    const unmet = requirements.find((requirement) => !requirement.isMetBy(values));
    if (!unmet) return;
    const { filter, names, fixes } = unmet;
    const cause = fixes
      ? `would put a row of ${this.definition.name} outside the filter ${filter}. Leave out ${fixes.info.name}`
      : `could put a row of ${this.definition.name} outside the filter ${filter}, as far as Rowan can tell from its values. ` +
        (names
          ? `Give ${[...new Set(names)].join(', ')} a plain value that the filter lists`
          : 'Write the filter without SQL');
    throw outsideFilter(`This write ${cause}, or give the call filters: { ${filter}: false }.`);
  }

  /** A database may ignore the case of a column's name. One that is set twice has no certain value. */
  private byAttribute(values: Values): Values {
    const { definition } = this;
    const named: Values = {};
    for (const [key, value] of Object.entries(values)) {
      const info =
        definition.find(key) ??
        definition.stored.find(({ field }) => field.toLowerCase() === key.toLowerCase());
      if (info) named[info.name] = Object.hasOwn(named, info.name) ? undefined : value;
    }
    return named;
  }
}

/** Only the database knows which spellings are one value, and it tests the row anyway. */
function mayBeEqual(stored: unknown, wanted: unknown): boolean {
  const loosely = (value: unknown): string => likeness([typeof value === 'boolean' ? Number(value) : value]);
  return stored instanceof Date || wanted instanceof Date || loosely(stored) === loosely(wanted);
}

export function outsideFilter(message: string, cause?: unknown): Error {
  return refusal('ROWAN_OUTSIDE_FILTER', new Error(message, cause === undefined ? undefined : { cause }));
}

/** The filters for a write of an instance, which is refused if the instance is stored and shows to be outside them. */
export function filtersFor(instance: Instance, options: Options): WriteFilters | undefined {
  const model = modelOf(instance);
  const filters = WriteFilters.of(model.sequelize, definitionOf(model), options);
  if (!instance.isNewRecord) filters?.checkInstance(instance);
  return filters;
}

/** The parts of a composite primary key that the filters fix, which values that name a row can leave out. */
export function stampedKeyParts(model: ModelClass, options: Options): Values | undefined {
  const definition = definitionOf(model);
  const filters = definition.primaryKey.length > 1 && WriteFilters.of(model.sequelize, definition, options);
  if (!filters) return undefined;
  return Object.fromEntries(
    Object.entries(filters.stamps).filter(([name]) => definition.attributes.get(name)!.primaryKey),
  );
}

/** Values for attributes that a write sets to something which only the database knows. */
export function unknownValues(names: readonly string[]): Values {
  return Object.fromEntries(names.map((name) => [name, undefined]));
}

/** Under a filter, `truncate` is a delete of the rows within it. */
export function refuseWholeTableOptions({ name }: ModelDefinition, options: Options): void {
  const option = ['cascade', 'restartIdentity'].find((each) => options[each]);
  if (option === undefined) return;
  throw outsideFilter(
    `The option ${option} of truncate reaches beyond the filters of ${name}. Leave it out, or give the call filters: false.`,
  );
}
