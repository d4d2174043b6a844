import type { Finding, Hazard, HazardKind, TableSize } from '@rowan-orm/core/schema';
import { count } from '../errors';

/** Whether each kind harms others. The rest only say what a step costs, or that bad rows will stop it. */
export const HARMS: Readonly<Record<HazardKind, boolean>> = {
  rewrites: false,
  scans: false,
  'may-fail': false,
  'blocks-reads': true,
  'blocks-writes': true,
  fails: true,
  'invents-values': true,
  'breaks-code': true,
  unguarded: true,
  'not-understood': true,
};

const UNITS = ['kB', 'MB', 'GB', 'TB'];

export const isHarmful = ({ kind }: Hazard): boolean => HARMS[kind];

function bytesText(bytes: number): string {
  const power = Math.min(Math.max(Math.floor(Math.log10(bytes) / 3), 1), UNITS.length);
  return `${Number((bytes / 1000 ** power).toPrecision(2))} ${UNITS[power - 1]}`;
}

function sizeText({ rows, bytes }: TableSize): string {
  if (rows < 1000) return count(rows, 'row');
  return `about ${Number(rows.toPrecision(2)).toLocaleString('en-US')} rows${bytes ? `, ${bytesText(bytes)}` : ''}`;
}

/** A heading with the table's size, and a line for each hazard. */
export function findingLines(
  { table, size, hazards }: Pick<Finding, 'table' | 'size' | 'hazards'>,
  isAccepted: (hazard: Hazard) => boolean = () => false,
): string[] {
  const word = hazards.some((each) => isHarmful(each) && !isAccepted(each)) ? 'HAZARD' : 'Note';
  return [
    table ? `${word} on ${table} (${size ? sizeText(size) : 'size unknown'}):` : `${word}:`,
    ...hazards.map((each) => `  [${each.kind}] ${each.message}${isAccepted(each) ? ' (accepted)' : ''}`),
  ];
}

export const indented = (lines: readonly string[]): string[] => lines.map((line) => `    ${line}`);
