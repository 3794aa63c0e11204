/** Printing. The page is laid out again at the paper's width, with every row of every table. */

const ON_PAPER = "on-paper";
const FOLLOWER = "follows-paper";

export function isOnPaper(): boolean {
  return document.documentElement.classList.contains(ON_PAPER);
}

/** Calls `redraw` before and after printing, for as long as `element` is on the page. */
export function followPaper(element: Element, redraw: () => void): void {
  element.classList.add(FOLLOWER);
  element.addEventListener(FOLLOWER, redraw);
}

export function prepareForPrinting(): void {
  const layOut = (isPrinting: boolean): void => {
    document.documentElement.classList.toggle(ON_PAPER, isPrinting);
    // Inner parts go first, so that a table measures its final headings. The second round is for parts that the first made.
    const told = new Set<Element>();
    for (let round = 0; round < 2; round++)
      for (const element of [...document.querySelectorAll(`.${FOLLOWER}`)].reverse()) {
        if (!told.has(element)) element.dispatchEvent(new Event(FOLLOWER));
        told.add(element);
      }
  };
  addEventListener("beforeprint", () => layOut(true));
  addEventListener("afterprint", () => layOut(false));
}

/** What the screen shows one choice at a time, the paper lists in full. */
export function onlyOnPaper(parts: () => Node[]): HTMLElement {
  const holder = document.createElement("div");
  followPaper(holder, () => holder.replaceChildren(...(isOnPaper() ? parts() : [])));
  return holder;
}
