import { Parser } from 'htmlparser2';

const INLINE = new Set('a abbr b bdi code em font i mark s small span strong sub sup u wbr'.split(' '));
const UNSEEN = new Set(['script', 'style', 'template', 'title']);

/** The lines of text in `html`. `onTag` may return text to put where an element starts. */
export function textOfHtml(html: string, onTag?: (name: string, attributes: Record<string, string>) => string): string {
  let text = '';
  let unseen = 0;
  new Parser({
    onopentag(name, attributes) {
      if (UNSEEN.has(name)) unseen++;
      text += (INLINE.has(name) ? '' : '\n') + (onTag?.(name, attributes) ?? '');
    },
    ontext(piece) {
      if (!unseen) text += piece;
    },
    onclosetag(name) {
      if (UNSEEN.has(name)) unseen--;
      if (!INLINE.has(name)) text += '\n';
    },
  }).end(html);
  return text;
}
