import type { CorrectionName } from '../corrections/table';
import type { DataType } from '../data-types';
import type { DialectContext } from '../dialect/context';
import type { Field, RowLayout } from './layout';
import { readField, type Row } from './values-maker';

/**
 * Where a value goes: to an instance's `attribute` of its own type, to any other `member` of a row that the
 * application gets, or to Rowan's `own` use.
 */
export type Destination = 'attribute' | 'member' | 'own';

/** How a value is read, which is Sequelize's way if the correction that its type names is off. */
export function decodingOf(
  { codecs, corrections }: DialectContext,
  type: DataType | undefined,
  destination: Destination,
): Pick<Field, 'decode' | 'corrected'> {
  const decode = codecs.decoder(type);
  const former = type && destination !== 'own' ? codecs.uncorrected(type) : undefined;
  if (!former || corrections.isOn(former.correction)) return { decode };
  const name = former.correction;
  if (name === 'decodedRows' && destination === 'attribute') return { decode };
  return { decode: former.decode, corrected: corrections.isWatched(name) ? { name, decode } : undefined };
}

/** The reported corrections that would change a value in some rows, each with the names of those values. */
export function changedValues(
  layout: RowLayout,
  rows: readonly Row[],
  found = new Map<CorrectionName, string[]>(),
): Map<CorrectionName, string[]> {
  for (const field of layout.fields) {
    const { corrected } = field;
    if (!corrected) continue;
    const other = { ...field, decode: corrected.decode };
    if (rows.some((row) => !Object.is(readField(field, row), readField(other, row))))
      found.set(corrected.name, [...(found.get(corrected.name) ?? []), field.name]);
  }
  for (const child of layout.children) changedValues(child, rows, found);
  return found;
}
