// Playwright sends each of these functions to the browser as text, so they can use nothing from around them.

/** Opens tabs and accordions, and marks the parts that a mail may keep or leave out. */
export function prepareReference() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const namesOf = (element) => `${element.getAttribute('id')} ${element.getAttribute('class')}`;
  const mains = ['main, [role=main]', 'article'].map(all).find((found) => found.length) ?? [];
  const FURNITURE =
    /(^|[\s_-])(side-?bar|nav|navbar|navigation|menu|breadcrumbs?|toc|pagination|footer|masthead)($|[\s_-])/i;
  const FOLDING = /(^|[\s_-])(tab(s|bed|content|pane)?|panel?|accordion|collaps\w+|toggle|expand\w*)($|[\s_-])/i;
  const OPTIONAL = `nav, [role=navigation], [role=banner], [role=contentinfo], [role=search], .noprint, .noemail,
    .headerlink, :not(h1, h2, h3, h4, h5, h6) > button:not([role=tab], [aria-expanded]), select, textarea, noscript,
    dialog, [role=dialog], svg *, math, object, video, audio`;

  function isFurniture(element) {
    if (mains.some((main) => element.contains(main))) return false;
    const isInMain = mains.some((main) => main.contains(element));
    if (mains.length && !isInMain) return true;
    if (!isInMain && element.matches('aside, footer, header:not(:has(h1))')) return true;
    const isSmall = element.textContent.length < 0.6 * document.body.textContent.length;
    return FURNITURE.test(namesOf(element)) && !element.matches('section, h1, h2, h3, h4') && (isInMain || isSmall);
  }

  /** The numbers 1, 2, 3 and so on, in a cell beside a listing. */
  function isLineNumbers(element) {
    if (!element.matches('td:has(+ td pre)')) return false;
    const digits = element.textContent.replace(/\s/g, '');
    return Array.from(digits, (_, index) => index + 1)
      .join('')
      .startsWith(digits);
  }

  const slidesOpen = (element) => /height/.test(getComputedStyle(element).transitionProperty);
  const isFolded = (element) =>
    (FOLDING.test(namesOf(element)) || slidesOpen(element)) && element.getBoundingClientRect().height === 0;
  /** It differs from a neighbour that is shown only in lacking that one's class `active`. */
  const isOtherTab = (element) =>
    element.classList.length > 0 &&
    !element.checkVisibility() &&
    [...element.parentElement.querySelectorAll(':scope > .active')].some(
      (open) => open.checkVisibility() && [...element.classList].every((name) => open.classList.contains(name)),
    );
  /** The page's script, which does not run here, would fade this in. */
  const awaitsScript = (element) =>
    document.scripts.length > 0 &&
    (element.hasAttribute('data-aos') ||
      /reveal|fade/i.test(namesOf(element)) ||
      (element.parentElement === document.body && element.querySelector('main, article'))) &&
    getComputedStyle(element).opacity === '0';

  for (const details of all('details')) {
    details.removeAttribute('name');
    details.open = true;
  }
  const controlled = all('[aria-expanded]:not([aria-haspopup], nav *, header *)').flatMap(
    (button) =>
      document.getElementById(button.getAttribute('aria-controls')) ??
      (button.closest('h2, h3, h4, h5, h6') ?? button).nextElementSibling ??
      [],
  );
  for (const panel of [
    ...controlled,
    ...all('[role=tabpanel], .tabbed-block, .tab-pane, .accordion-collapse, .sd-tab-content'),
  ]) {
    panel.hidden = false;
    const open = { display: 'block', opacity: '1', visibility: 'visible', height: 'auto', 'max-height': 'none' };
    for (const [name, value] of Object.entries(open)) panel.style.setProperty(name, value, 'important');
  }
  for (const element of all('body *')) {
    if (element.matches(OPTIONAL) || isFurniture(element) || isLineNumbers(element))
      element.setAttribute('data-optional', '');
    if (isFolded(element) || isOtherTab(element) || awaitsScript(element)) element.setAttribute('data-folded', '');
  }
}

/** What the document shows: each text node as a run, and its links, images and overflow. */
export function observe() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const once =
    (work, known = new Map()) =>
    (key) =>
      known.get(key) ?? known.set(key, work(key)).get(key);
  const pixel = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
  const rgbaOf = once((colour) => {
    pixel.clearRect(0, 0, 1, 1);
    pixel.fillStyle = colour;
    pixel.fillRect(0, 0, 1, 1);
    return [...pixel.getImageData(0, 0, 1, 1).data].map((channel) => channel / 255);
  });
  const over = (top, below) => below.map((channel, index) => top[index] * top[3] + channel * (1 - top[3]));
  const linear = (channel) => (channel <= 0.04045 ? channel / 12.92 : ((channel + 0.055) / 1.055) ** 2.4);
  const luminanceOf = ([red, green, blue]) => 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue);

  const probe = document.documentElement.appendChild(document.createElement('pagepost-probe'));
  probe.style.backgroundColor = 'Canvas';
  const canvas = rgbaOf(getComputedStyle(probe).backgroundColor).slice(0, 3);
  probe.remove();

  /** False over a picture or a gradient, whose colour is not known. */
  const backgroundOf = once((element) => {
    if (!element) return canvas;
    const { backgroundColor, backgroundImage, backgroundRepeat, backgroundSize } = getComputedStyle(element);
    if (backgroundImage !== 'none' && (backgroundRepeat !== 'no-repeat' || backgroundSize === 'cover')) return false;
    const own = rgbaOf(backgroundColor);
    const below = own[3] === 1 ? canvas : backgroundOf(element.parentElement);
    return below && over(own, below);
  });

  function contrastOf(element, pseudo) {
    const background = backgroundOf(element);
    if (!background) return null;
    const [a, b] = [over(rgbaOf(getComputedStyle(element, pseudo).color), background), background].map(luminanceOf);
    return (Math.max(a, b) + 0.05) / (Math.min(a, b) + 0.05);
  }

  const isClipped = once((element) => {
    if (!element || element === document.body) return false;
    const { overflow, clip, display } = getComputedStyle(element);
    const { width, height } = element.getBoundingClientRect();
    const isCollapsed =
      overflow !== 'visible' && !['inline', 'contents'].includes(display) && Math.min(width, height) <= 1;
    return isCollapsed || /^rect\(([01]px,? ?){4}\)/.test(clip) || isClipped(element.parentElement);
  });

  function isShown(element, boxes = [...element.getClientRects()]) {
    if (getComputedStyle(element).display === 'contents') return isShown(element.parentElement, boxes);
    return (
      element.checkVisibility({ opacityProperty: true, visibilityProperty: true }) &&
      boxes.some(
        (box) => box.width > 0 && box.height > 0 && (box.right > 0 || document.dir === 'rtl') && box.bottom > 0,
      ) &&
      !isClipped(element)
    );
  }

  const stateOf = (element, boxes) => ({
    shown: isShown(element, boxes),
    optional: Boolean(element.closest('[data-optional]')),
  });

  const runs = [];
  const comments = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT | NodeFilter.SHOW_COMMENT);
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    const element = node.parentElement;
    const text = node.data.replace(/\s+/g, ' ').trim();
    if (node.nodeType === Node.COMMENT_NODE) comments.push(text);
    else if (text && !element.closest('script, style, title, iframe')) {
      const range = document.createRange();
      range.selectNode(node);
      const lines = [...range.getClientRects()];
      runs.push({
        text,
        ...stateOf(element, lines),
        folded: Boolean(element.closest('[data-folded], svg, math, select, video, audio')),
        code: Boolean(element.closest('pre, code, kbd, samp, tt')),
        inGrid: Boolean(element.closest('td, th')?.closest('table').querySelector(':scope > * > tr > th')),
        contrast: contrastOf(element),
        lineWidths: [...Map.groupBy(lines, ({ top }) => top).values()].map((parts) =>
          Math.round(parts.reduce((sum, { width }) => sum + width, 0)),
        ),
      });
    }
  }

  return {
    runs,
    comments,
    generated: all('body *').flatMap((element) =>
      ['::before', '::after'].flatMap((pseudo) => {
        const text = /^"(.*\S.*)"$/.exec(getComputedStyle(element, pseudo).content)?.[1].trim();
        return text ? { text, shown: isShown(element), contrast: contrastOf(element, pseudo) } : [];
      }),
    ),
    titles: [
      document.title,
      ...all('h1, h2')
        .slice(0, 3)
        .concat(all('h1'))
        .map((heading) => heading.textContent),
    ].filter((title) => title.trim()),
    labels: all('[alt], [title], [aria-label], [alttext], input[value]').flatMap((element) =>
      ['alt', 'title', 'aria-label', 'alttext', 'value'].flatMap((name) => element.getAttribute(name) ?? []),
    ),
    anchors: all('[id], a[name]').flatMap((element) => [element.getAttribute('id'), element.getAttribute('name')]),
    links: all('a[href]:not(svg *)').map((link) => ({
      url: link.href,
      written: link.getAttribute('href'),
      text: link.textContent.trim(),
      ...stateOf(link),
      // A link takes no room if its image floats, or is an outside one and so is not loaded.
      ...([...link.querySelectorAll('img')].some((image) =>
        image.naturalWidth ? isShown(image) : image.checkVisibility(),
      ) && {
        shown: true,
      }),
    })),
    images: all('img, svg:not(svg *)').map((image) => ({
      url: image.src?.startsWith('data:') ? 'data:' : image.src,
      alt: image.alt ?? '',
      ratio: image.naturalWidth ? image.naturalWidth / image.naturalHeight : null,
      size: Math.max(image.getBoundingClientRect().width, image.getBoundingClientRect().height),
      ...stateOf(image),
      // An outside image is not loaded, and so may take no room.
      ...(image.naturalWidth === 0 && {
        shown: image.checkVisibility(),
        size: Number.parseInt(image.getAttribute('width') ?? '100', 10),
      }),
    })),
    overflow: document.documentElement.scrollWidth - innerWidth,
  };
}
