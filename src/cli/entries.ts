/** What a thread of the command can be started on. Each runs only its own part of the bundle. */

export const ENTRIES = {
  "command-thread": () => import("./command-thread.js"),
  "search-worker": () => import("../flow/search-worker.js"),
  "island-worker": () => import("../stages/place/island-worker.js"),
  "run-worker": () => import("../commands/simulate/run-worker.js"),
  "point-worker": () => import("../commands/explore/point-worker.js"),
};
