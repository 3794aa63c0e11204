/** Builds elements. Text only ever becomes a text node, so users' names cannot turn into markup. */
export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | undefined>;

function build<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  return fill(element, children);
}

export function fill<E extends Element>(element: E, children: Child[]): E {
  element.replaceChildren();
  for (const child of children) if (child) element.append(child);
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return build(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[K] {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function section(id: string, heading: string, ...children: Child[]): HTMLElement {
  return html("section", { id }, html("h2", {}, heading), ...children);
}

export function note(text: string): HTMLElement {
  return html("p", { class: "note" }, text);
}

export function button(text: string, onClick: () => void, label?: string): HTMLButtonElement {
  const element = html("button", { type: "button", "aria-label": label }, text);
  element.addEventListener("click", onClick);
  return element;
}

export function menu(
  label: string,
  names: string[],
  chosen: number,
  onChoose: (index: number) => void,
): HTMLElement & { choose: (index: number) => void } {
  const select = html("select", { "aria-label": label });
  for (const name of names) select.append(html("option", {}, name));
  select.selectedIndex = chosen;
  select.addEventListener("change", () => onChoose(select.selectedIndex));
  const choose = (index: number): void => {
    select.selectedIndex = index;
  };
  return Object.assign(html("label", {}, label, select), { choose });
}

export function checkbox(label: string, isOn: boolean, onChange: (isOn: boolean) => void): Node {
  const input = html("input", { type: "checkbox" });
  input.checked = isOn;
  input.addEventListener("change", () => onChange(input.checked));
  return html("label", {}, input, label);
}

export function saveFile(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A box of the given CSS classes. */
export function div(classes: string | undefined, ...children: Child[]): HTMLElement {
  return html("div", { class: classes }, ...children);
}
