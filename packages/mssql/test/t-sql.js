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
function syntaxErrors(sql) {
  return errorsIn(sql, PredictionMode.SLL).length === 0 ? [] : errorsIn(sql, PredictionMode.LL);
}

module.exports = { syntaxErrors };
