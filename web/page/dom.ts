/** Finding and making elements. Text only ever goes in as text. */

export function find<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`the page lacks #${id}`);
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const drawn = new WeakMap<HTMLElement, string>();

/** Builds an element's children again only if what they show has changed, so that they keep the focus. */
export function fill(element: HTMLElement, from: unknown, children: () => Node[]) {
  const key = JSON.stringify(from);
  if (drawn.get(element) !== key) element.replaceChildren(...children());
  drawn.set(element, key);
}
