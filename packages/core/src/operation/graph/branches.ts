// The options of `saveGraph`, as a tree: what may be written, and which stored rows count.

import { definitionOf, type ModelClass, type Values } from '../../definition';
import type { Association } from '../../definition/association';
import { type ConformedInclude, conformIncludes } from '../../definition/include-forms';
import { applyScope, includedModel } from '../../definition/scopes';
import { EagerLoadingError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { isAbsent } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { type Visible, visibleUnder } from '../bulk/rows-by-key';
import { stampedKeyParts } from '../filters/write-filters';
import { keyNamesFor } from '../keys/given-keys';

/** The rules for the graph's root, or for the rows of one include. */
export interface Level {
  readonly model: ModelClass;
  readonly keyNames: readonly string[];
  /** The parts of its key that its filters give. */
  readonly stampedKey: Values | undefined;
  /** The only attributes that the values may set. */
  readonly fields: readonly string[] | undefined;
  readonly visible: Visible;
  /** The attributes by which its rows are tied to others, which are loaded whatever a scope leaves out. */
  readonly needed: readonly string[];
  /** Whether it may have new rows at all. */
  readonly create: boolean;
  /** Whether a key that no row has makes a new row. */
  readonly createMissing: boolean;
  readonly branches: readonly Branch[];
}

export interface Branch extends Level {
  readonly association: Association;
  /** Whether its rows exist apart from their owner: those of a `belongsTo` or a `belongsToMany`. */
  readonly shared: boolean;
  readonly destroysOrphans: boolean;
  readonly adopt: boolean;
  readonly update: boolean;
  readonly through: Pick<Options, 'fields' | 'where'>;
}

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_INCLUDE', new EagerLoadingError(message));
}

function isShared({ associationType }: Association): boolean {
  return associationType.startsWith('BelongsTo');
}

export function rootLevel(model: ModelClass, options: Options): Level {
  return levelOf(options, model, options, conformIncludes(model, options.include));
}

/** `options` are those of the level, which for the root are those of the `call`. */
function levelOf(
  call: Options,
  model: ModelClass,
  options: Options,
  includes: readonly ConformedInclude[],
  from?: Association,
): Level {
  const keyNames = keyNamesFor('saveGraph', model);
  const isGenerated = definitionOf(model).primaryKey.some(
    ({ autoIncrement, attribute }) => autoIncrement || attribute.defaultValue !== undefined,
  );
  const branches = includes.map((include) => branchOf(call, include));
  const repeated = branches.find(
    (branch, at) => branches.findIndex((each) => each.association === branch.association) < at,
  );
  if (repeated)
    throw invalid(`saveGraph was given the include ${repeated.association.as} twice. Merge the two.`);
  return {
    model,
    keyNames,
    stampedKey: stampedKeyParts(model, call),
    fields: checkedFields(model, options.fields),
    visible: visibleUnder(model, options),
    needed: [
      ...branches.flatMap(({ association }) => association.sourceKeys),
      ...(from?.targetKeys ?? []),
      ...Object.keys(from?.scope ?? {}),
    ],
    create: options.create !== false,
    // Where only the caller makes keys, a new row cannot come without one.
    createMissing: !!(options.createMissing ?? (!isGenerated && !(from && isShared(from)))),
    branches,
  };
}

function checkedFields(model: ModelClass, fields: unknown): string[] | undefined {
  if (fields === undefined) return undefined;
  const { attributes, attributeNames, setters } = definitionOf(model);
  const isKnown = (name: string): boolean => attributes.has(name) || setters.has(name);
  if (Array.isArray(fields) && fields.every(isKnown)) return fields as string[];
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(
      `The option fields lists attributes of ${model.name}, which has ${attributeNames.join(', ')}.`,
    ),
  );
}

function branchOf(call: Options, include: ConformedInclude): Branch {
  const { association } = include;
  if (!association)
    throw invalid('saveGraph does not take { all: true }. Name each association that it may write.');
  const model = includedModel(include);
  const shared = isShared(association);
  checkOptions(association, applyScope(model, include), shared);
  const through = (include.through ?? {}) as Values;
  return {
    ...levelOf(call, model, include, (include.include ?? []) as ConformedInclude[], association),
    association,
    shared,
    destroysOrphans: include.orphans === 'destroy',
    adopt: include.adopt === true,
    update: include.update === true,
    through: {
      where: through.where,
      fields: association.through && checkedFields(association.through.model, through.fields),
    },
  };
}

function checkOptions(
  { as, associationType, through, isMultiAssociation }: Association,
  include: Options,
  shared: boolean,
): void {
  if (![undefined, 'unlink', 'destroy'].includes(include.orphans as string))
    throw invalid(`The option orphans of the include ${as} is 'unlink' or 'destroy'.`);
  const misplaced = [
    shared ? 'adopt' : 'update',
    'on',
    ...(associationType === 'BelongsTo' ? ['orphans'] : []),
    ...(through ? [] : ['through']),
  ].find((name) => include[name] !== undefined);
  if (misplaced)
    throw invalid(
      `In saveGraph, the include ${as} is a ${associationType} and takes no option ${misplaced}.`,
    );
  if (isMultiAssociation && !isAbsent(include.limit ?? include.offset))
    throw invalid(
      `The include ${as} has a limit or an offset, of its own or from a scope. saveGraph would take the rows beyond it for removed, so give it the whole list.`,
    );
}
