const { expect } = require('chai');
const fc = require('fast-check');
const { splitPlaceholders, STANDARD_SYNTAX } = require('../dist/internals');

const SEEDED = { seed: 11, numRuns: Number(process.env.ROWAN_FUZZ_RUNS ?? 300) };
const DOLLARS = {
  ...STANDARD_SYNTAX,
  escapeStrings: true,
  dollarQuotes: true,
  nestedComments: true,
  questionOperators: true,
};
const BACKSLASHES = {
  ...STANDARD_SYNTAX,
  identifierQuotes: [['`', '`']],
  stringQuotes: ["'", '"'],
  backslashEscapes: true,
  hashComments: true,
  dashCommentsNeedSpace: true,
};
const BRACKETS = { ...STANDARD_SYNTAX, identifierQuotes: [['[', ']']] };

function found(text, syntax) {
  return splitPlaceholders(text, syntax).flatMap((part) => part.source ?? []);
}

describe('placeholders', () => {
  for (const [text, syntax, expected] of [
    ['a = :a, b IN (?), $1, $name', STANDARD_SYNTAX, [':a', '?', '$1', '$name']],
    [':a::int, x::text, a$1, list[1:n]', DOLLARS, [':a']],
    ["'it''s :no' :yes", STANDARD_SYNTAX, [':yes']],
    ["'\\' :yes", DOLLARS, [':yes']],
    ["E'\\' :no' :yes", DOLLARS, [':yes']],
    ["date'\\' :yes", DOLLARS, [':yes']],
    ['\'\\\' :no\' "\\" :no" :yes', BACKSLASHES, [':yes']],
    ['$$ :no $$ $fn$ $$ ? $fn$ $1', DOLLARS, ['$1']],
    ['/* /* */ :no */ :yes', DOLLARS, [':yes']],
    ['/* /* */ :yes', STANDARD_SYNTAX, [':yes']],
    ['1--:yes # :no\n? -- :no', BACKSLASHES, [':yes', '?']],
    ['[a]]:no] :yes', BRACKETS, [':yes']],
    ["tags ?| x, tags ?& x, doc @? x, ?||'a'", DOLLARS, ['?']],
    ["'never closed :no", STANDARD_SYNTAX, []],
  ]) {
    it(`finds ${expected.join(' ') || 'nothing'} in ${JSON.stringify(text)}`, () => {
      expect(found(text, syntax)).to.deep.equal(expected);
    });
  }

  const marks = [
    "'",
    '"',
    '`',
    '[',
    ']',
    '\\',
    '$',
    '$a$',
    ':',
    '?',
    '-',
    '/',
    '*',
    '#',
    '\n',
    ' ',
    'E',
    'a',
    '1',
  ];
  const noise = fc.array(fc.constantFrom(...marks), { maxLength: 30 }).map((parts) => parts.join(''));
  const syntaxes = fc.constantFrom(STANDARD_SYNTAX, DOLLARS, BACKSLASHES, BRACKETS);

  it('loses no character of any text', () => {
    const rejoined = (text, syntax) =>
      splitPlaceholders(text, syntax)
        .map((part) => part.source ?? part)
        .join('');
    fc.assert(
      fc.property(noise, syntaxes, (text, syntax) => rejoined(text, syntax) === text),
      SEEDED,
    );
  });

  it('finds exactly those outside strings, names and comments', () => {
    const hidings = [
      (text, { backslashEscapes }) =>
        `'${(backslashEscapes ? text.replaceAll('\\', '\\\\') : text).replaceAll("'", "''")}'`,
      (text, { identifierQuotes: [[opening, closing]] }) =>
        opening + text.split(closing).join(closing + closing) + closing,
      (text) => `-- ${text.replaceAll('\n', ' ')}\n`,
      (text) => `/* ${text.replaceAll('*', '')} */`,
    ];
    const piece = fc.tuple(noise, fc.constantFrom(...hidings), fc.constantFrom('?', ':name', '$1', '$name'));
    const property = fc.property(fc.array(piece), syntaxes, (pieces, syntax) => {
      const text = pieces
        .map(([inside, hide, placeholder]) => `${hide(inside, syntax)} ${placeholder}`)
        .join(' ');
      expect(found(text, syntax)).to.deep.equal(pieces.map(([, , placeholder]) => placeholder));
    });
    fc.assert(property, SEEDED);
  });
});
