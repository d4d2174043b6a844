import { debuglog, inspect } from 'node:util';

/** What plugins warn through. Rowan itself does not use it. */
export class Logger {
  readonly config: { context: string };

  constructor(config?: { context?: string }) {
    this.config = { context: 'sequelize', ...config };
  }

  warn(message: string): void {
    console.warn(`(${this.config.context}) Warning: ${message}`);
  }

  inspect(value: unknown): string {
    return inspect(value, { depth: 1 });
  }

  /** A function that prints when `NODE_DEBUG` has `context:name`. */
  debugContext(name: string): (message: string, ...values: unknown[]) => void {
    return debuglog(`${this.config.context}:${name}`);
  }
}

export const logger = new Logger();
