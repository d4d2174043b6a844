const { antlr4tsSQL, PredictionMode, SQLDialect, Token } = require('antlr4ts-sql');

const grammar = new antlr4tsSQL(SQLDialect.TSQL);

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
  // The grammar lacks this one clause, which SQL Server has had since 2016.
  const sql = batch.replace('DROP CONSTRAINT IF EXISTS', 'DROP CONSTRAINT');
  return errorsIn(sql, PredictionMode.SLL).length === 0 ? [] : errorsIn(sql, PredictionMode.LL);
}

module.exports = { syntaxErrors };
