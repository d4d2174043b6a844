const core = require('@rowan-orm/core');

module.exports = Object.fromEntries(
  Object.entries(core).filter(([name]) => /.Error|^ValidationErrorItem/.test(name)),
);
