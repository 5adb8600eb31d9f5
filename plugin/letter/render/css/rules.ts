import postcss, { type Container, type Root } from 'postcss';
import nesting from 'postcss-nesting';
import { both, type Condition, judgeMedia } from './media.js';

export interface Declaration {
  property: string;
  value: string;
  important: boolean;
}

/** A rule with no nesting around it. */
export interface Rule {
  selector: string;
  declarations: Declaration[];
  /** The media query that it stands under, if any. */
  media: string | undefined;
  /** Its place among the cascade layers. Compare item by item: the higher wins. */
  layer: number[];
  /** From the layout or Pagepost's default look, rather than from the site. */
  own: boolean;
}

const UNLAYERED = Number.MAX_SAFE_INTEGER;

export function declarationsOf(container: Container): Declaration[] {
  return (container.nodes ?? []).flatMap((node) => {
    // "*zoom: 1" and "_height: 0" are meant for old browsers alone.
    if (node.type !== 'decl' || /[*_]$/.test(node.raws.before ?? '')) return [];
    const property = node.prop.startsWith('--') ? node.prop : node.prop.toLowerCase();
    const value = node.value.replace(/\/\*.*?\*\//gs, ' ').replace(/\s+/g, ' ');
    return [{ property, value: value.trim(), important: Boolean(node.important) }];
  });
}

/** What is see-through until an animation ends, and keeps that animation's last frame, is meant to be seen. */
function afterAnimation(declarations: Declaration[]): Declaration[] {
  const keepsLastFrame = declarations.some(
    ({ property, value }) => /^animation(-fill-mode)?$/.test(property) && /\b(forwards|both)\b/.test(value),
  );
  return keepsLastFrame
    ? declarations.filter(({ property, value }) => property !== 'opacity' || Number(value) > 0)
    : declarations;
}

/** The rules of `sheets` in order, with nesting, layers and conditions worked out. The site's outrank our own. */
export function flatten(sheets: Root[], own: boolean): Rule[] {
  const rules: Rule[] = [];
  const layerRanks = new Map<string, number>();

  function enterLayer(parent: number[], name: string): number[] {
    const path = [...parent];
    for (const part of name.split('.')) {
      const key = `${path}/${part.trim() || layerRanks.size}`;
      if (!layerRanks.has(key)) layerRanks.set(key, layerRanks.size);
      path.push(layerRanks.get(key) ?? 0);
    }
    return path;
  }

  function visit(container: Container, layer: number[], condition: Condition): void {
    for (const node of condition ? (container.nodes ?? []) : []) {
      if (node.type === 'rule') {
        const media = typeof condition === 'string' ? condition : undefined;
        rules.push({
          selector: node.selector,
          declarations: afterAnimation(declarationsOf(node)),
          media,
          layer: [...layer, UNLAYERED],
          own,
        });
      } else if (node.type === 'atrule') {
        const name = node.name.toLowerCase();
        if (name === 'media') visit(node, layer, both(condition, judgeMedia(node.params)));
        if (name === 'supports' && !/^not\b/i.test(node.params)) visit(node, layer, condition);
        if (name === 'layer')
          for (const part of node.params.split(',')) visit(node, enterLayer(layer, part), condition);
      }
    }
  }

  for (const sheet of sheets) {
    visit(postcss([nesting()]).process(sheet, { from: undefined, map: false }).sync().root, [own ? 0 : 1], true);
  }
  return rules;
}
