const fc = require('fast-check');

/** Characters and words that mean something in SQL, in a placeholder, in a path or to JavaScript. */
const PIECES = [
  ...`'"\`\\;,.:?$%_@!#*()[]{}<>=- \n\t\r`,
  ...[
    "''",
    '--',
    '/*',
    '*/',
    '$1',
    '$$',
    '$&',
    ':name',
    '@p1',
    '::',
    '=>',
    '->',
    'NULL',
    '__proto__',
    'constructor',
  ],
  ...['a', 'Z', '0', 'é', '’', '¥', '🌳', '\u001a', '\u2028'],
];

const awkwardText = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 12 });

module.exports = { awkwardText };
