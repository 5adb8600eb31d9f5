import type { Element } from 'domhandler';
import { readableTex } from '../../base/text/tex.js';
import { oneLine } from '../../base/text/wording.js';
import { classesOf, createElement, createText, elementsIn, parentOf, textIn } from './dom.js';

function sourceOf(math: Element): string {
  const annotation = elementsIn(math).find((child) => child.name === 'annotation');
  return oneLine(math.attribs.alttext ?? textIn(annotation ?? math));
}

/** MediaWiki hides a formula's MathML, and shows a picture of it beside that. */
function describePicture(math: Element): void {
  const around = parentOf(parentOf(math) ?? math);
  const picture = around?.children.find((child): child is Element => (child as Element).name === 'img');
  if (picture?.attribs['aria-hidden'] === 'true') picture.attribs.alt ||= sourceOf(math);
}

function formulaIn(element: Element): string | undefined {
  const { name, attribs } = element;
  if (name === 'math') {
    describePicture(element);
    return sourceOf(element);
  }
  if (name === 'script') return attribs.type?.startsWith('math/tex') ? oneLine(textIn(element)) : undefined;
  // Pandoc, Sphinx and MkDocs leave bare TeX for a script to draw.
  const isBare =
    /^(span|div)$/.test(name) &&
    classesOf(element).some((word) => /^(math|arithmatex)$/.test(word)) &&
    !elementsIn(element).length;
  if (isBare) return oneLine(textIn(element)).replace(/^\\[([]\s*|\s*\\[)\]]$/g, '');
  // KaTeX and MathJax draw with positioned boxes and fonts of their own, and keep MathML for screen readers.
  const isDrawn = name === 'mjx-container' || classesOf(element).includes('katex');
  const math = isDrawn && elementsIn(element).find((child) => child.name === 'math');
  return math ? sourceOf(math) : undefined;
}

/** No mail client can be relied on to draw a formula, so it is shown as code, in which no field is read. */
export function formulaAsCode(element: Element): Element | undefined {
  const formula = formulaIn(element);
  return formula === undefined ? undefined : createElement('code', {}, [createText(readableTex(formula))]);
}
