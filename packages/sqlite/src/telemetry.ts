import type { Dialect } from '@rowan-orm/core/dialect';

export const telemetry: Dialect['telemetry'] = {
  system: 'sqlite',
  statusCode: ({ code }: { code?: unknown }) => /^SQLITE_\w+/.exec(String(code))?.[0],
};
