import type { Hazard, SchemaChange } from '@rowan-orm/core/schema';
import { isHarmful } from './hazards';

const QUIET_TIME = 'Run it when the table can be left alone for that long.';

function expandAndContract(thing: 'column' | 'table'): string[] {
  return [
    `Expand: add a new ${thing}, deploy code that writes to both, and ${thing === 'column' ? 'backfill it' : 'copy the rows over'}.`,
    `Contract: deploy code that uses only the new ${thing}, and then drop the old one.`,
  ];
}

function forBlockedChange({ kind }: SchemaChange, hazards: readonly Hazard[]): string[] {
  if (hazards.some((each) => each.kind === 'unguarded'))
    return [
      'Stop the writes to the table while it runs.',
      'Or expand: add the new rule beside the old one, under another name or on a new column. Then contract: drop the old one.',
    ];
  if (kind === 'changeColumn') return expandAndContract('column');
  if (hazards.some((each) => each.kind === 'fails' || each.kind === 'invents-values'))
    return [
      'Give the column a default, or give the old rows a value with --backfill table.column=SQL.',
      'Or expand: add it as optional, deploy code that writes it, and backfill it. Then contract: make it required.',
    ];
  return [QUIET_TIME, 'Or replace the table.', ...expandAndContract('table')];
}

function forBrokenCode({ kind }: SchemaChange): string[] {
  if (kind === 'renameColumn' || kind === 'renameTable')
    return expandAndContract(kind === 'renameColumn' ? 'column' : 'table');
  if (kind === 'renameLabel')
    return [
      'Expand: add the new label, deploy code that reads both and writes the new one, and update the rows.',
      'Contract: remove the old label.',
    ];
  return kind.startsWith('drop')
    ? [
        'This contracts the schema: first deploy code that no longer uses what it drops, and run it after that.',
      ]
    : ['This contracts the schema: first deploy code that keeps to the new rule, and run it after that.'];
}

/** What to do about the hazards that `--online` has left in a change. */
export function adviceFor(change: SchemaChange, all: readonly Hazard[]): string[] {
  const hazards = all.filter(isHarmful);
  if (hazards.length === 0) return [];
  const onlyBreaksCode = hazards.every(({ kind }) => kind === 'breaks-code');
  const isRename = change.kind.startsWith('rename') && change.kind !== 'renameConstraint';
  const advice = onlyBreaksCode || isRename ? forBrokenCode(change) : forBlockedChange(change, hazards);
  return ['NO SAFE FORM in one step.', ...advice.map((line) => `  ${line}`)];
}
