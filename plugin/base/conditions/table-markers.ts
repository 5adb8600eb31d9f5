// An HTML parser moves text that stands between a table's rows to before the table. It leaves a comment where it is.
import { Parser } from 'htmlparser2';
import { findMarkers, mayHaveBlocks } from './markers.js';

const PREFIX = 'pagepost-markers:';
const HOLDS_NO_TEXT = /^(table|thead|tbody|tfoot|tr)$/;

function isOnlyMarkers(text: string): boolean {
  const markers = findMarkers(text);
  return markers.length > 0 && !markers.reduce((rest, { typed }) => rest.replace(typed, ''), text).trim();
}

/** Puts the markers that stand between rows or cells into comments. */
export function protectTableMarkers(html: string): string {
  if (!mayHaveBlocks(html)) return html;
  const open: string[] = [];
  let [result, done] = ['', 0];
  let run: { start: number; end: number; text: string } | undefined;
  function endRun(): void {
    if (run && run.text.length < 5000 && isOnlyMarkers(run.text)) {
      result += `${html.slice(done, run.start)}<!--${PREFIX}${Buffer.from(run.text).toString('base64')}-->`;
      done = run.end;
    }
    run = undefined;
  }
  const parser: Parser = new Parser({
    onopentagname(name) {
      endRun();
      open.push(name);
    },
    onclosetag() {
      endRun();
      open.pop();
    },
    oncomment: endRun,
    ontext(text) {
      if (!HOLDS_NO_TEXT.test(open.at(-1) ?? '')) return;
      run = { start: run?.start ?? parser.startIndex, end: parser.endIndex + 1, text: (run?.text ?? '') + text };
    },
  });
  parser.end(html);
  return result + html.slice(done);
}

/** The markers that such a comment holds. */
export function markersInComment(comment: string): string | undefined {
  const text = comment.startsWith(PREFIX) ? String(Buffer.from(comment.slice(PREFIX.length), 'base64')) : '';
  return isOnlyMarkers(text) ? text : undefined;
}
