/** An element that the page is known to have. */
export function element<T extends Element>(selector: string): T {
  return document.querySelector(selector) as T;
}
