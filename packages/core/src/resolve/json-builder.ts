import { refusal } from '../errors/refusal';
import type { Expression } from '../tree/expressions';
import { jsonKey, jsonPart, jsonSteps, tableAt, tableColumn } from './columns';
import type { Environment } from './environment';

const COLUMN = String.raw`[\`"]?(\w+)[\`"]?`;
const ARROW = /\s*(->>?|#>>?)\s*(?:'((?:[^']|'')*)'|(\d+))/g;
const ARROW_FORM = new RegExp(String.raw`^\s*${COLUMN}((?:${ARROW.source})+)\s*$`);
const FUNCTION_FORM = new RegExp(
  String.raw`^\s*(?:json_unquote\()?json_extract\(${COLUMN},\s*['"]\$\.?([\w.[\]]*)['"]\)\)?\s*$`,
  'i',
);
const INSPECTION_FORM = new RegExp(
  String.raw`^\s*(jsonb?_(?:type|typeof|length|array_length|valid|depth))\(${COLUMN}(?:,\s*'([^']+)')?\)\s*$`,
  'i',
);

/**
 * The part that the path given to `json()` names. Sequelize also takes SQL there. We read its usual
 * spellings, `data->>'a'`, `json_extract(data, '$.a')` and `json_type(data)`, and never pass the text on.
 */
export function jsonBuilderPath(env: Environment, path: string): Expression {
  const call = FUNCTION_FORM.exec(path);
  if (call) return jsonPart(tableColumn(env.table, call[1]), jsonSteps(call[2]));
  const inspection = INSPECTION_FORM.exec(path);
  if (inspection) {
    const [, name, column, argument] = inspection;
    const args = [
      tableColumn(env.table, column),
      ...(argument ? [env.bindings.slot(argument, undefined, true)] : []),
    ];
    return { kind: 'function', name, args };
  }
  const arrows = ARROW_FORM.exec(path);
  if (arrows)
    return jsonPart(tableColumn(env.table, arrows[1]), [...arrows[2].matchAll(ARROW)].flatMap(arrowSteps));

  const parts = /^([^.[]+)\.?(.*)$/s.exec(path);
  if (!parts || (/[();']/.test(parts[1]) && !env.table.definition?.find(parts[1]))) {
    throw refusal(
      'ROWAN_INVALID_JSON_PATH',
      new Error(
        `Invalid json statement: ${path}. Give a path such as "data.address.city", or use literal() for SQL.`,
      ),
    );
  }
  const [, first, rest] = parts;
  const table = rest && !env.table.definition?.find(first) ? tableAt(env, [first]) : undefined;
  if (table) return jsonBuilderPath({ ...env, table }, rest);
  const column = tableColumn(env.table, first);
  return rest ? jsonKey(column, rest) : column;
}

function arrowSteps([, arrow, quoted, position]: RegExpMatchArray): (string | number)[] {
  if (position !== undefined) return [Number(position)];
  const key = quoted.replaceAll("''", "'");
  if (arrow.startsWith('#')) return jsonSteps(key.replace(/^\{|\}$/g, '').replace(/\s*,\s*/g, '.'));
  return key.startsWith('$.') ? jsonSteps(key.slice(2)) : [key];
}
