// SQLite keeps each part of a schema as the text that made it.

const TOKEN =
  /--.*|\/\*[^]*?\*\/|[xX]?'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|[\p{L}\p{N}_$.]+|[<>=!|]+|\S/gu;
const CONSTRAINT = /^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)$/i;

const tokensOf = (sql: string): string[] =>
  (sql.match(TOKEN) ?? []).filter((token) => !/^(--|\/\*)/.test(token));

const unquoted = (token: string): string => (/^["`[]/.test(token) ? token.slice(1, -1) : token);

/** The same text however its names are quoted and its words are spaced. */
function textOf(tokens: readonly string[]): string {
  const words = tokens.map(unquoted);
  return words.reduce(
    (text, word, at) => text + (at === 0 || /^[),]$/.test(word) || words[at - 1] === '(' ? '' : ' ') + word,
    '',
  );
}

function tableFacts(table: string, tokens: readonly string[]): [string, string][] {
  const elements: string[][] = [[]];
  let depth = 1;
  let at = tokens.indexOf('(') + 1;
  for (; at < tokens.length; at++) {
    depth += Number(tokens[at] === '(') - Number(tokens[at] === ')');
    if (depth === 0) break;
    if (depth === 1 && tokens[at] === ',') elements.push([]);
    else elements.at(-1)!.push(tokens[at]);
  }
  const columns = elements.filter(([first]) => !CONSTRAINT.test(first));
  const constraints = elements.filter((element) => !columns.includes(element));
  return [
    [`table ${table}`, textOf(['TABLE', ...tokens.slice(at + 1)])],
    [`order of the columns of ${table}`, columns.map(([name]) => unquoted(name)).join(', ')],
    ...columns.map(([name, ...rest]): [string, string] => [
      `column ${table}.${unquoted(name)}`,
      textOf(rest),
    ]),
    ...constraints.map((each): [string, string] =>
      /^CONSTRAINT$/i.test(each[0])
        ? [`constraint ${table}.${unquoted(each[1])}`, textOf(each.slice(2))]
        : [`unnamed constraints of ${table}`, textOf(each)],
    ),
  ];
}

export async function sqliteFacts(
  select: (sql: string) => Promise<Record<string, string>[]>,
): Promise<[string, string][]> {
  const objects = await select(
    "SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite!_%' ESCAPE '!'",
  );
  return objects.flatMap(({ type, name, sql }): [string, string][] =>
    /^CREATE TABLE/i.test(sql)
      ? tableFacts(name, tokensOf(sql))
      : [[`${type} ${name}`, textOf(tokensOf(sql))]],
  );
}
