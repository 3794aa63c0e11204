/** Runs the named benchmarks, or all of them. Each rewrites its page in results/. */

import { axi } from "./axi.js";
import { changes } from "./changes.js";
import { custom } from "./custom.js";
import { damage } from "./damage.js";
import { disjoint } from "./disjoint.js";
import { explore } from "./explore.js";
import { exportAgreement } from "./exports.js";
import { fitting } from "./fitting.js";
import { gatesAgreement } from "./gates.js";
import { rtl } from "./hardware.js";
import { inputs } from "./inputs.js";
import { reliableLinks } from "./links.js";
import { netchip } from "./netchip.js";
import { againstRelease } from "./optimiser/against-release.js";
import { bounds } from "./optimiser/bounds.js";
import { objectives } from "./optimiser/objectives.js";
import { ownNetworks } from "./own-networks.js";
import { largePlacement, placement, qaplib } from "./placement.js";
import { polaris } from "./polaris.js";
import { rbOlits } from "./rb-olits.js";
import { regulayLengths } from "./regulay.js";
import { requests, specRequests } from "./requests.js";
import { reservations } from "./reservations.js";
import { scaling } from "./scaling.js";
import { adaptiveRouting, simulatorAgreement, simulatorSpeed } from "./simulator.js";
import { sizing } from "./sizing.js";
import { soc, socSpeed } from "./soc.js";
import { speed } from "./speed.js";
import { splitting } from "./splitting.js";
import { heat } from "./thermal.js";

const BENCHMARKS = new Map(
  Object.entries({
    speed,
    "against-release": againstRelease,
    objectives,
    scaling,
    explore,
    placement,
    qaplib,
    "large-placement": largePlacement,
    netchip,
    custom,
    splitting,
    regulay: regulayLengths,
    "rb-olits": rbOlits,
    bounds,
    requests,
    "spec-requests": specRequests,
    soc,
    "soc-speed": socSpeed,
    changes,
    exports: exportAgreement,
    disjoint,
    fitting,
    polaris,
    rtl,
    gates: gatesAgreement,
    axi,
    thermal: heat,
    sizing,
    reservations,
    "simulator-agreement": simulatorAgreement,
    "simulator-speed": simulatorSpeed,
    "adaptive-routing": adaptiveRouting,
    "own-networks": ownNetworks,
    links: reliableLinks,
    inputs,
    damage,
  }),
);

const names = process.argv.length > 2 ? process.argv.slice(2) : [...BENCHMARKS.keys()];
for (const name of names) {
  const benchmark = BENCHMARKS.get(name);
  if (!benchmark) {
    console.error(`There is no benchmark "${name}". Choose from ${[...BENCHMARKS.keys()].join(", ")}.`);
    process.exit(2);
  }
  console.error(name);
  await benchmark();
}
