/* global afterAll, beforeAll */
require('./suite.js')({ before: beforeAll, after: afterAll, beforeEach, afterEach, it });
