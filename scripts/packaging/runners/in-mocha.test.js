require('./suite.js')({ before, after, beforeEach, afterEach, it });
