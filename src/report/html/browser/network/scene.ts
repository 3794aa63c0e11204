import type { DesignView, Marked } from "../../page-data.js";
import type { Camera, Pixel, Projection } from "./camera.js";
import type { Colouring } from "./colouring.js";
import type { LinkShape } from "./link-shapes.js";

/** What the reader has chosen to see. */
export interface NetworkView {
  view: DesignView;
  camera: Camera;
  size: Pixel;
  showsIdle: boolean;
  colouring: Colouring;
  flow?: number;
  marked?: Marked;
}

/** The same, with what is worked out for drawing it. */
export interface Scene extends NetworkView, Projection {
  radius: number;
  isInColumns: boolean;
  /** With `isWhole`, a link between layers that lie side by side runs all the way. */
  shapeOf: (link: number, lane: number, isWhole?: boolean) => LinkShape | undefined;
}
