/** Turns, moves and zooms a camera by mouse, touch and keyboard. */
import type { Camera } from "./camera.js";

export const STEERING_HINT =
  "Drag or use the arrow keys to turn; with Shift, to move. Zoom with + and −, or Ctrl and the wheel.";

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Returns the function that zooms by a factor, for buttons to call. */
export function steer(surface: SVGElement, camera: Camera, onChange: () => void): (factor: number) => void {
  const zoomBy = (factor: number): void => {
    const zoom = Math.min(40, Math.max(0.5, camera.zoom * factor));
    camera.pan = { x: (camera.pan.x * zoom) / camera.zoom, y: (camera.pan.y * zoom) / camera.zoom };
    camera.zoom = zoom;
    onChange();
  };
  const drag = (x: number, y: number, isMove: boolean): void => {
    if (isMove) camera.pan = { x: camera.pan.x + x, y: camera.pan.y + y };
    else {
      camera.yaw -= 0.4 * x;
      camera.pitch = Math.min(90, Math.max(8, camera.pitch + 0.3 * y));
    }
    onChange();
  };
  let last: PointerEvent | undefined;
  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    last = event;
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("lostpointercapture", () => {
    last = undefined;
  });
  surface.addEventListener("pointermove", (event) => {
    if (!last) return;
    drag(event.clientX - last.clientX, event.clientY - last.clientY, event.shiftKey);
    last = event;
  });
  surface.addEventListener("wheel", (event) => {
    // The wheel alone scrolls the page.
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.15 : 1 / 1.15);
  });
  surface.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) drag(20 * arrow[0], 20 * arrow[1], event.shiftKey);
    else if (["+", "=", "-"].includes(event.key)) zoomBy(event.key === "-" ? 0.8 : 1.25);
    else return;
    event.preventDefault();
  });
  return zoomBy;
}
