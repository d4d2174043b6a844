const { antlr4tsSQL, PredictionMode, SQLDialect, Token } = require('antlr4ts-sql');

const grammar = new antlr4tsSQL(SQLDialect.TSQL);

/** Documented clauses that the grammar lacks, each with the nearest that it has. */
const UNKNOWN_TO_GRAMMAR = [
  ['DROP CONSTRAINT IF EXISTS', 'DROP CONSTRAINT'],
  [/(?:NO|WITH CHECK )CHECK CONSTRAINT/, 'CHECK CONSTRAINT'],
  ['FILLFACTOR =', 'MAXDOP ='],
  ['WITH NOCHECK ADD', 'ADD'],
  ['ROWLOCK, NOWAIT', 'ROWLOCK, READPAST'],
];

function errorsIn(sql, mode) {
  const errors = [];
  const listeners = [
    { syntaxError: (_parser, _token, line, column, text) => errors.push(`${line}:${column} ${text}`) },
  ];
  const tokens = grammar.getTokens(sql, listeners);
  const parser = grammar.getParser(tokens, listeners);
  parser.interpreter.setPredictionMode(mode);
  grammar.getParseTree(parser);
  return tokens.LA(1) === Token.EOF ? errors : [...errors, 'text is left over'];
}

/** What a T-SQL grammar finds wrong with a batch. The quick mode never accepts what the exact one refuses. */
function syntaxErrors(batch) {
  const sql = UNKNOWN_TO_GRAMMAR.reduce((text, [clause, known]) => text.replace(clause, known), batch);
  return errorsIn(sql, PredictionMode.SLL).length === 0 ? [] : errorsIn(sql, PredictionMode.LL);
}

module.exports = { syntaxErrors };
