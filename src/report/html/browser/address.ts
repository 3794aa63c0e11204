/** The choices that a link to the page keeps, and jumps within the page. */

export function choicesInAddress(): URLSearchParams {
  return new URLSearchParams(location.hash.includes("=") ? location.hash.slice(1) : "");
}

export function keepInAddress(choices: Record<string, string>): void {
  history.replaceState(null, "", `#${new URLSearchParams(choices)}`);
}

/** The keyboard's focus comes along. */
export function jumpTo(target: HTMLElement): void {
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView();
}

/** A plain link to a section would put its name in the place of the choices. */
export function followLinksWithinPage(): void {
  addEventListener("click", (event) => {
    const { hash = "" } = (event.target as Element).closest<HTMLAnchorElement>('a[href^="#"]') ?? {};
    const target = hash && document.getElementById(hash.slice(1));
    if (!target) return;
    event.preventDefault();
    if (choicesInAddress().size === 0) history.replaceState(null, "", hash);
    jumpTo(target);
  });
}
