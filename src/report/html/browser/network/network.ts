/** The view of the network that can be turned, with its controls and tooltips. */
import { range } from "../../../../base/lists.js";
import type { DesignView, Marked } from "../../page-data.js";
import { button, checkbox, div, fill, html, menu, svg } from "../dom.js";
import { followPaper, isOnPaper } from "../paper.js";
import { showTooltip } from "../tooltip.js";
import { figure, percent } from "../words.js";
import { type Camera, defaultCamera } from "./camera.js";
import { colouringsOf, legendOf } from "./colouring.js";
import { drawNetwork } from "./network-drawing.js";
import type { NetworkView } from "./scene.js";
import { STEERING_HINT, steer } from "./steering.js";

/** With more routers than this, a stack hides more than it shows. */
const MOST_STACKED = 100;

const NOT_TO_SCALE = {
  die: "",
  spread: "Routers that share a position on the die are drawn apart.",
  stages: "Drawn by stage, not as on the die: cores send on the left and receive on the right.",
  levels: "Drawn by level, not as on the die.",
};

function coresAt({ design }: DesignView, router: number): string[] {
  return design.placement
    .filter((place) => place.router === router || place.egressRouter === router)
    .map(({ core }) => core);
}

function tipOf({ view, colouring }: NetworkView, target: Element): string[] | undefined {
  const { links, routers } = view.design.network;
  const { link, router } = target.closest<SVGElement>("[data-link], [data-router]")?.dataset ?? {};
  if (router !== undefined)
    return [
      `Router ${router}, layer ${routers[Number(router)].z}`,
      ...coresAt(view, Number(router)).slice(0, 20),
    ];
  if (link === undefined) return undefined;
  const { from, to, capacity, lengthMm = 0 } = links[Number(link)];
  const bits = view.bits.links[Number(link)];
  const load = colouring.loads?.[Number(link)];
  return [
    `Link ${link}: router ${from} → ${to}`,
    load === undefined
      ? `${figure(capacity)} MB/s`
      : `${figure(load)} of ${figure(capacity)} MB/s (${percent(load / capacity)})`,
    `${bits} bits, ${routers[from].z === routers[to].z ? `${figure(lengthMm)} mm` : `layer ${routers[from].z} to ${routers[to].z}`}`,
  ];
}

export interface NetworkPicture {
  element: HTMLElement;
  showFlow: (flow?: number) => void;
  /** Turns to the layers of what is marked, if they are out of sight. */
  mark: (marked?: Marked) => void;
  /** By the index among the design's colourings, from the end if negative. */
  colourBy: (index: number) => void;
}

function layersOf({ design: { network, placement } }: DesignView, { link, cores = [] }: Marked): number[] {
  const routers = [
    ...(link === undefined ? [] : [network.links[link].from, network.links[link].to]),
    ...placement.flatMap(({ core, router }) => (cores.includes(core) ? router : [])),
  ];
  return [...new Set(routers.map((router) => network.routers[router].z))];
}

export function networkView(view: DesignView): NetworkPicture {
  const layers = view.boundaries.length + 1;
  const isLarge = view.design.network.routers.length > MOST_STACKED;
  const shows: Camera["show"][] = ["stack", "apart", ...range(layers)];
  const firstShow = isLarge && layers > 1 ? "apart" : "stack";
  const camera = defaultCamera(firstShow, layers);
  const colourings = colouringsOf(view);
  const scene: NetworkView = {
    view,
    camera,
    size: { x: 0, y: 0 },
    showsIdle: true,
    colouring: colourings[0],
  };
  const surface = svg("svg", {
    class: "network",
    tabindex: 0,
    role: "img",
    "aria-label": `The network. ${STEERING_HINT}`,
  });
  const draw = (): void => {
    scene.size = { x: surface.clientWidth, y: surface.clientHeight };
    if (scene.size.x > 0) drawNetwork(surface, scene);
  };
  let due = 0;
  const redraw = (): void => {
    cancelAnimationFrame(due);
    due = requestAnimationFrame(draw);
  };
  const change = (changes: Partial<NetworkView>): void => {
    Object.assign(scene, changes);
    redraw();
  };
  const look = (show: Camera["show"]): void => {
    layerMenu.choose(shows.indexOf(show));
    change({ camera: Object.assign(camera, defaultCamera(show, layers)) });
  };
  const legend = div(undefined, legendOf(view, scene.colouring));
  const colourBy = (index: number): void => {
    const colouring = colourings.at(index) ?? colourings[0];
    colourMenu.choose(colourings.indexOf(colouring));
    fill(legend, [legendOf(view, colouring)]);
    change({ colouring });
  };
  const mark = (marked?: Marked): void => {
    const needed = marked ? layersOf(view, marked) : [];
    const isHidden = typeof camera.show === "number" && needed.some((layer) => layer !== camera.show);
    const isAside = camera.zoom > 1 || camera.pan.x !== 0 || camera.pan.y !== 0;
    if (isHidden) look(needed.length === 1 ? needed[0] : "apart");
    else if (isAside && needed.length > 0) look(camera.show);
    change({ marked });
  };
  // The paper gets the whole network, wherever the reader has zoomed to.
  followPaper(surface, () => {
    const isWhole = typeof camera.show !== "number" && camera.zoom <= 1;
    scene.camera = isOnPaper() && !isWhole ? defaultCamera(firstShow, layers) : camera;
    draw();
  });
  new ResizeObserver(redraw).observe(surface);
  const zoomBy = steer(surface, camera, redraw);
  surface.addEventListener("pointermove", (event) =>
    showTooltip(event, tipOf(scene, event.target as Element)),
  );
  surface.addEventListener("pointerleave", (event) => showTooltip(event));

  const names = ["Stacked", "Side by side", ...range(layers).map((layer) => `Layer ${layer} alone`)];
  const layerMenu = menu("Layers", names, shows.indexOf(camera.show), (index) => look(shows[index]));
  const colourMenu = menu(
    "Colour",
    colourings.map(({ name }) => name),
    0,
    colourBy,
  );
  const controls = div(
    "controls",
    layers > 1 && layerMenu,
    colourings.length > 1 && colourMenu,
    view.loads && checkbox("Idle links", true, (showsIdle) => change({ showsIdle })),
    button("+", () => zoomBy(1.25), "Zoom in"),
    button("−", () => zoomBy(0.8), "Zoom out"),
    button("Reset view", () => look(camera.show)),
  );
  const hint = html(
    "p",
    { class: "note" },
    `${NOT_TO_SCALE[view.arrangement.kind]} `,
    html("span", { class: "on-screen" }, STEERING_HINT),
  );
  const size = isLarge ? " large" : layers > 2 ? " tall" : "";
  return {
    element: div(`picture${size}`, controls, surface, legend, hint),
    showFlow: (flow) => change({ flow }),
    mark,
    colourBy,
  };
}
