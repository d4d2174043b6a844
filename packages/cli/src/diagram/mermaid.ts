import type { Field, Graph } from './graph';

/** Mermaid has no escapes but its entity codes. In a label it also reads Markdown, HTML, and `direction TB`. */
function label(text: string): string {
  const escaped = text.replace(
    /["#%\\<>&*`~$;\p{Cc}\u2028\u2029]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?<=direction)\s/giu,
    (mark) => `#${mark.codePointAt(0)};`,
  );
  return `"${escaped}"`;
}

/** A name or a type has to be one word, and no key's mark. */
function word(text: string, marks: RegExp): string {
  const joined = text.replace(marks, '_').replace(/[\u0080-\u00bf]/g, '_');
  return /^(?![PFU]K\b)\p{L}/iu.test(joined) ? joined : `_${joined}`;
}

function fieldLine({ name, type, keys }: Field): string {
  const shown = word(name, /[^\p{L}\p{M}\p{N}_]+/gu);
  const parts = [
    word(type.replace(/,\s*/g, '-'), /[^\p{L}\p{N}_()[\]-]+/gu),
    shown,
    keys.join(', '),
    shown !== name && label(name),
  ];
  return `    ${parts.filter(Boolean).join(' ')}`;
}

/** An entity diagram. A column whose name is more than a word has it in full as its comment. */
export function mermaidOf({ entities, relations }: Graph): string {
  const lines = [
    'erDiagram',
    ...entities.flatMap(({ name, fields }) => [`  ${label(name)} {`, ...fields.map(fieldLine), '  }']),
    ...relations.map(({ parent, child, columns, optional, single }) => {
      const line = `${optional ? '|o' : '||'}--${single ? 'o|' : 'o{'}`;
      return `  ${label(parent)} ${line} ${label(child)} : ${label(columns.join(', '))}`;
    }),
  ];
  return `${lines.join('\n')}\n`;
}
