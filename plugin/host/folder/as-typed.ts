// People type "title: AGM: agenda" and "Social: @name", which YAML refuses or cuts short. Such values get quotes here.

import { FAILSAFE_SCHEMA, load } from 'js-yaml';

const ENTRY = /^( *(?:- +)*)((?:[^\s#'"[{<-][^:\n]*): +|(?<=- ))(\S.*?)\s*$/;
/** A slip in one of these must be an error, since they decide who may read and who is mailed. */
const STRICT_KEY = /^(readers|groups|rights|categories|record)\s*:/i;
/** "# remark" is a comment, whereas "#12" and "# 12" are text. */
const COMMENT = /\s+#(?=\s+[^\s\d]|$).*/;

function isYaml(value: string): boolean {
  try {
    load(`key: ${value}`, { schema: FAILSAFE_SCHEMA });
    return true;
  } catch {
    return false;
  }
}

function asTyped(value: string): string {
  const text = value.replace(COMMENT, '');
  if (/^(~|null|NULL)$/.test(text)) return "''";
  if (/^[\p{L}\p{N}][^:#]*$/u.test(text) || /^#(\s|$)/.test(value)) return value;
  // A field such as {name|friend} is no mapping.
  const isStructure = /^(["'[]|\{.*: |[|>][-+\d]*$)/.test(value) && isYaml(value);
  return isStructure ? value : JSON.stringify(text);
}

function bracketsOpenedBy(line: string): number {
  const bare = line.replace(/"[^"]*"|(?<!\p{L})'[^']*'/gu, '');
  return (bare.match(/[[{]/g)?.length ?? 0) - (bare.match(/[\]}]/g)?.length ?? 0);
}

/** Keeps each line on its number. A value that goes on over further lines is left to YAML. */
export function quoteTypedValues(yaml: string): string {
  const lines = yaml.split('\n');
  const indents = lines.map((line) => line.search(/\S/));
  let within = Infinity;
  let openBrackets = 0;
  return lines
    .map((line, number) => {
      const indent = indents[number] ?? -1;
      if (openBrackets > 0) {
        openBrackets += bracketsOpenedBy(line);
        return line;
      }
      if (indent < 0 || indent > within) return line;
      within = Infinity;
      const [, lead = '', key = '', value] = ENTRY.exec(line) ?? [];
      if (!value) return line;
      if (/^[[{]/.test(value)) openBrackets = bracketsOpenedBy(value);
      let next = number + 1;
      while (indents[next] === -1) next++;
      const depth = key ? lead.length : indent;
      const isOpen = /^(\[[^\]]*|\{[^}]*|"[^"]*|'[^']*)$/.test(value);
      if ((indents[next] ?? 0) > depth) within = /^[&#]/.test(value) ? Infinity : depth;
      const isLeft = (indents[next] ?? 0) > depth || isOpen || STRICT_KEY.test(key) || (!key && !value.startsWith('@'));
      return isLeft ? line : lead + key + asTyped(value);
    })
    .join('\n');
}
