import { DataTypes, isDataType, normalizeDataType } from '../data-types';
import { refusal } from '../errors/refusal';
import { isPlainObject } from '../support/objects';
import { isModel } from './model-class';
import type { Attribute, References, Values } from './types';
import { viewOf } from './view';

/** Brings an attribute as written, a bare type or an object of options, to its normal form. */
export function normalizeAttribute(name: string, written: unknown): Attribute {
  const options: Values = isPlainObject(written) ? written : { type: written };
  if (typeof options.type !== 'string' && !isDataType(options.type)) {
    throw refusal('ROWAN_INVALID_DATA_TYPE', new Error(`Unrecognized datatype for attribute "${name}"`));
  }
  const attribute = { ...options, type: normalizeDataType(options.type) } as Attribute;
  attribute.fieldName = name;
  attribute.field ||= name;
  if (isDataType(attribute.defaultValue)) attribute.defaultValue = normalizeDataType(attribute.defaultValue);
  if (attribute.references) attribute.references = normalizeReferences(attribute.references);
  settleEnumLabels(attribute);
  return attribute;
}

function normalizeReferences(written: unknown): References {
  const references: Values = isPlainObject(written) ? { ...written } : { model: written };
  if (isModel(references.model) && viewOf(references.model))
    throw refusal(
      'ROWAN_INVALID_MODEL',
      new Error(`${references.model.name} is a view, so no foreign key can refer to it. Use an association.`),
    );
  if (isModel(references.model)) references.model = references.model.getTableName();
  return references;
}

/** Labels may be given to the type or beside it. Afterwards both have them. */
function settleEnumLabels(attribute: Attribute): void {
  const { type, values } = attribute;
  if (typeof type === 'string' || type.key !== 'ENUM') return;
  const labels = values ?? type.values;
  if (!labels?.length)
    throw refusal('ROWAN_INVALID_DATA_TYPE', new Error('Values for ENUM have not been defined.'));
  attribute.values = labels;
  if (labels !== type.values) attribute.type = DataTypes.ENUM({ ...type.options, values: labels });
}
