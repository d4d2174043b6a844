import { afterAll, afterEach, beforeAll, beforeEach, it } from 'vitest';
import suite from './suite.js';

suite({ before: beforeAll, after: afterAll, beforeEach, afterEach, it });
