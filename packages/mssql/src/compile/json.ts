import { type Fragment, type JsonPath, jsonPathText, text } from '@rowan-orm/core/dialect';
import { escapeText } from '../types/escape';

type Path = JsonPath['path'];

/** Reads a part of a document that is stored as text. */
export function jsonPart(document: Fragment, { path, as }: JsonPath): Fragment {
  // The JSON functions raise an error on a document that is a bare string or number.
  const container = text`CASE WHEN ISJSON(${document}) = 1 THEN ${document} END`;
  if (as === 'json') return path.length === 0 ? document : partAsJson(container, path);

  const scalar = text`JSON_VALUE(${container}, ${pathLiteral(path)})`;
  switch (as) {
    case 'text':
      return text`COALESCE(${scalar}, JSON_QUERY(${container}, ${pathLiteral(path)}))`;
    case 'number':
      return text`TRY_CAST(${scalar} AS FLOAT)`;
    case 'date':
      return text`TRY_CAST(${scalar} AS DATETIMEOFFSET)`;
    case 'boolean':
      return text`CASE ${scalar} WHEN N'true' THEN 1 WHEN N'false' THEN 0 END`;
  }
}

/** Only `OPENJSON` tells a string from a number, and a null from a missing part. */
function partAsJson(container: Fragment, path: Path): Fragment {
  // STRING_ESCAPE also escapes a slash, which JSON.stringify does not.
  const string = String.raw`N'"' + REPLACE(STRING_ESCAPE([value], 'json'), N'\/', N'/') + N'"'`;
  const value = `CASE [type] WHEN 0 THEN N'null' WHEN 1 THEN ${string} ELSE [value] END`;
  const members = text`OPENJSON(${container}, ${pathLiteral(path.slice(0, -1))})`;
  return text`(SELECT TOP (1) ${value} FROM ${members} WHERE [key] = ${escapeText(String(path.at(-1)))})`;
}

/** SQL Server 2016 takes a path only as a literal. */
function pathLiteral(path: Path): string {
  return escapeText(jsonPathText(path));
}
