import type { Application } from "../application.js";

/** Every flow at so many times its rate. The transactions stay as they are, so the result is not for saving. */
export function scaledBy(application: Application, factor: number): Application {
  if (factor === 1) return application;
  const flows = application.flows.map(({ bandwidth, bandwidths, ...flow }) => ({
    ...flow,
    bandwidth: factor * bandwidth,
    ...(bandwidths && {
      bandwidths: Object.fromEntries(Object.entries(bandwidths).map(([name, rate]) => [name, factor * rate])),
    }),
  }));
  return { ...application, flows };
}
