/** The script of report.html: it builds the page from the data beside it. */
import { plural } from "../../../base/units.js";
import { labelOf } from "../../../model/metrics.js";
import { capitalised, diffVerdict } from "../../statements.js";
import type { PageData } from "../page-data.js";
import { followLinksWithinPage } from "./address.js";
import { changeSections } from "./changes.js";
import { comparisonSection, comparisonTiles } from "./comparison.js";
import { describe, designHead, designSections } from "./design.js";
import { type Child, fill, html, note, section } from "./dom.js";
import { frontSections } from "./front.js";
import { prepareForPrinting } from "./paper.js";
import { assumptionList, contents, repeatSection } from "./summary.js";

const data: PageData = JSON.parse(document.getElementById("data")?.textContent ?? "");
const main = document.querySelector("main") as HTMLElement;
const navigation = html("nav", { "aria-label": "Sections" });

function listSections(): void {
  const links = contents(main);
  fill(navigation, links.length > 1 ? links : []);
}

function bodyOf(page: PageData): { subtitle: string; parts: Child[] } {
  if (page.kind === "comparison") {
    const { comparison } = page;
    const sweep = comparison.sweep ? `, over a sweep of ${comparison.sweep.length} runs` : "";
    return {
      subtitle: `Reorder buffers of ${plural(comparison.targets.length, "split flow")}${sweep}`,
      parts: [
        comparisonTiles(comparison),
        assumptionList(comparison.assumptions ?? []),
        comparisonSection(comparison),
      ],
    };
  }
  if (page.kind === "changes")
    return { subtitle: capitalised(diffVerdict(page.diff)), parts: changeSections(page) };
  if (page.kind === "design") {
    const { view, comparison, whyNoComparison, powerCaveat } = page;
    const methods = comparison
      ? comparisonSection(
          comparison,
          "The other flows keep their paths and the search is brief, so the design itself may do better.",
        )
      : whyNoComparison && section("comparison", "OLITS comparison", note(whyNoComparison));
    return {
      subtitle: describe(view),
      parts: [...designHead(view), ...designSections(view, powerCaveat, methods)],
    };
  }
  const { front, dominated, rejected, objectives } = page.exploration;
  const total = plural(front.length + dominated.length + rejected.length, "point");
  const goals = objectives.map((metric) =>
    labelOf(metric).label.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase()),
  );
  return {
    subtitle: `${total}: ${front.length} on the front, ${dominated.length} dominated, ${rejected.length} rejected · minimising ${goals.join(", ")}`,
    parts: frontSections(page.exploration, page.views, page.powerCaveat, listSections),
  };
}

const { subtitle, parts } = bodyOf(data);
const repeat = data.repeat ?? (data.kind === "design" ? data.view.repeat : undefined);
fill(main, [
  html("header", {}, html("h1", {}, data.title), note(subtitle)),
  navigation,
  ...parts,
  repeat && repeatSection("repeat", "Repeat the run", repeat),
]);
listSections();
followLinksWithinPage();
prepareForPrinting();
