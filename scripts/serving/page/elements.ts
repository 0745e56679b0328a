export type Child = Node | string | false | undefined;

/** Makes an element from a name such as `p.small`. A string is always text, never markup. */
export function make(name: string, ...children: Child[]): HTMLElement {
  const [tag, ...classes] = name.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export const byId = <Kind extends HTMLElement = HTMLInputElement>(id: string): Kind =>
  document.getElementById(id) as Kind;
