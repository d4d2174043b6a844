import type { Values } from '../../definition/types';
import { UnsupportedFeatureError } from '../../errors';
import type { Workspace } from '../workspace';

const METHOD = /^\s*(LINEAR\s+)?(RANGE|LIST|HASH|KEY|SYSTEM_TIME)\b/i;

/** The model option `partitionBy`. One that is not SQL for a partition key is taken to be the application's own. */
export function statedPartitionKey({ engine }: Workspace, { partitionBy }: Values): string | undefined {
  if (typeof partitionBy !== 'string' || !METHOD.test(partitionBy)) return undefined;
  if (!engine.corrections.isOn('tableDeclarations')) return undefined;
  if (engine.capabilities.objectKinds.includes('partitioning')) return partitionBy.trim();
  throw new UnsupportedFeatureError('The option partitionBy', engine.title);
}
