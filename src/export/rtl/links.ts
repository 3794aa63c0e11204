/** The two ends of a link, each in its router. The pipeline stages of its wires belong to the near end. */

import { maxOf, range } from "../../base/lists.js";
import { dataBitsOf, widens } from "../../routers/hardware/flit-format.js";
import type { Hardware, LinkInput, LinkOutput } from "../../routers/hardware/parts.js";
import { stampOf, tagBits } from "../../routers/hardware/parts.js";
import type { FlitStream } from "./streams.js";
import { outputName, packetEnds, queueName, side, staged, streamNamed } from "./streams.js";
import type { ModulePort, VerilogModule } from "./verilog-module.js";
import type { Bits } from "./verilog-text.js";
import { bus, entry, flag, literal, resized } from "./verilog-text.js";
import { converted, labelledKinds } from "./widths.js";

/** `valid` and `back` have a wire for each virtual channel. `back` is the far end's readiness, or its credits. */
function wiresOf(
  module: VerilogModule,
  output: LinkOutput,
  direction: ModulePort["direction"],
): { valid: string; back: string; flit: Bits } {
  const [name, vcs] = [outputName(output), output.queues.length];
  return {
    valid: module.port(direction, `${name}_valid`, vcs),
    flit: { text: module.port(direction, `${name}_flit`, output.flitWires), bits: output.flitWires },
    back: module.port(
      direction === "input" ? "output" : "input",
      `${name}_${output.hasCredits ? "credit" : "ready"}`,
      vcs,
    ),
  };
}

/** Chooses among the fronts of the link's queues, whose flits have their stamps above them. */
function choose(
  module: VerilogModule,
  hardware: Hardware,
  output: LinkOutput,
  fronts: FlitStream[],
  open: string,
): Bits {
  const { queues, beats, flitWires } = output;
  const [name, bits] = [outputName(output), beats * flitWires];
  const ready = bus(fronts.map((front) => front.ready));
  if (queues.length === 1) {
    module.assign(ready, `${fronts[0].valid} && ${open}`);
    return resized(fronts[0].flit, bits);
  }
  const { timeBits, inputBits } = stampOf(output);
  const stampBits = Math.max(1, timeBits + inputBits);
  const pieceBits = queues.map(({ format }) => dataBitsOf(format, output.pieceBits));
  const widths = queues.map(({ tag }, vc) => pieceBits[vc] + tagBits(tag));
  const stamps = fronts.map(({ flit }, vc) =>
    flit.bits > widths[vc] ? `${flit.text}[${widths[vc]}+:${stampBits}]` : literal(stampBits, 0).text,
  );
  const reserved = queues.map(({ isReserved }) => Number(isReserved));
  const { FLITS, marks } = packetEnds(
    hardware,
    fronts.map(({ flit }) => flit),
    pieceBits,
  );
  module.clocked(
    "noc_arbiter",
    `${name}_arbiter`,
    {
      FLITS,
      VCS: queues.length,
      IS_RESERVED: `${queues.length}'b${reserved.toReversed().join("")}`,
      ...(hardware.hasPriorities && {
        PRIORITIES: bus(queues.map(({ priority }) => literal(2, priority).text)),
      }),
      STAMP_BITS: stampBits,
    },
    {
      valid: bus(fronts.map(({ valid }) => valid)),
      is_open: open,
      is_last: marks,
      stamp: bus(stamps),
      choice: ready,
    },
  );
  const chosen = module.field(`${name}_chosen`, bits);
  const flits = fronts.map(({ flit }, vc) => resized(resized(flit, widths[vc]), bits).text);
  module.instance(
    "noc_select",
    `${name}_chosen`,
    { INPUTS: queues.length, BITS: bits },
    { select: ready, in: bus(flits), out: chosen.text },
  );
  return chosen;
}

export function addNearEnd(
  module: VerilogModule,
  hardware: Hardware,
  output: LinkOutput,
  offered: FlitStream[],
  inputs: LinkInput[],
): void {
  const { queues, beats, cycles, flitWires, dataBits, pieceBits } = output;
  const [name, vcs] = [outputName(output), queues.length];
  const fronts = offered.map((stream, vc) =>
    converted(
      module,
      `${queueName(queues[vc])}_pieces`,
      stream,
      { from: dataBits, to: pieceBits, format: queues[vc].format },
      labelledKinds(hardware, queues[vc].ways, stream.flit, queues[vc].dataBits),
    ),
  );
  const wires = wiresOf(module, output, "output");
  if (!output.hasCredits) {
    const last = range(cycles - 1).reduce(
      (stream, stage) => staged(module, `${name}_stage${stage + 1}`, stream),
      fronts[0],
    );
    module.assign(
      `{${wires.valid}, ${wires.flit.text}, ${last.ready}}`,
      `{${last.valid}, ${last.flit.text}, ${wires.back}}`,
    );
    return;
  }
  const returned = module.delayed(`${name}_returned`, { text: wires.back, bits: vcs }, cycles - 1);
  const hasCredit = module.wire(`${name}_has_credit`, vcs);
  for (const [vc, { landingFlits }] of inputs.entries()) {
    const ports = { has: entry(hasCredit, vc), spent: fronts[vc].ready, returned: entry(returned, vc) };
    module.clocked("noc_credits", `${queueName(queues[vc])}_credits`, { CREDITS: landingFlits }, ports);
  }
  const isFree = beats > 1 ? module.wire(`${name}_is_free`) : undefined;
  let flit = choose(
    module,
    hardware,
    output,
    fronts,
    isFree ? `(${hasCredit} & {${vcs}{${isFree}}}) ` : hasCredit,
  );
  let valid = bus(fronts.map(({ ready }) => ready));
  if (isFree) {
    const ports = { is_free: isFree, in_valid: valid, in_flit: flit.text };
    [valid, flit] = [module.wire(`${name}_beat_valid`, vcs), module.field(`${name}_beat`, flitWires)];
    const shape = { VCS: vcs, WIRES: flitWires, BEATS: beats };
    module.clocked("noc_serializer", `${name}_serializer`, shape, {
      ...ports,
      out_valid: valid,
      out_beat: flit.text,
    });
  }
  for (let stage = 1; stage < cycles; stage++) {
    const held = module.field(`${name}_stage${stage}_flit`, flitWires);
    module.register(`${name}_stage${stage}`, `|${valid}`, flit, held.text);
    [valid, flit] = [module.delayed(`${name}_stage${stage}_valid`, { text: valid, bits: vcs }, 1), held];
  }
  module.assign(`{${wires.valid}, ${wires.flit.text}}`, `{${valid}, ${flit.text}}`);
}

/** Behind a link that is narrower than its router. Returns whether a piece leaves the buffer. */
function addWidener(
  module: VerilogModule,
  hardware: Hardware,
  input: LinkInput,
  landing: FlitStream,
  front: FlitStream,
): string {
  const { source, routerBits, landingFlits } = input;
  const [{ pieceBits }, { format }, name] = [
    source.output as LinkOutput,
    source,
    `${queueName(source)}_landing`,
  ];
  const pieces = streamNamed(module, name, landing.flit.bits);
  const shape = { BITS: pieces.flit.bits, SKID_FLITS: landingFlits, HAS_REGISTER: flag(false) };
  module.clocked("noc_stage", name, shape, { ...side("in", [landing]), ...side("out", [pieces]) });
  const kinds = labelledKinds(hardware, source.ways, pieces.flit, dataBitsOf(format, pieceBits));
  const whole = converted(
    module,
    `${queueName(source)}_whole`,
    pieces,
    { from: pieceBits, to: routerBits, format },
    kinds,
  );
  module.assign(
    `{${front.valid}, ${front.flit.text}, ${whole.ready}}`,
    `{${whole.valid}, ${whole.flit.text}, ${front.ready}}`,
  );
  return `${pieces.valid} && ${pieces.ready}`;
}

/** The buffers of the link's virtual channels. Each feeds the stream at its index in `fronts`. */
export function addFarEnd(
  module: VerilogModule,
  hardware: Hardware,
  inputs: LinkInput[],
  fronts: FlitStream[],
): void {
  const output = inputs[0].source.output as LinkOutput;
  const { beats, flitWires, hasCredits } = output;
  const [name, vcs] = [outputName(output), inputs.length];
  const wires = wiresOf(module, output, "input");
  let { valid, flit } = wires;
  if (beats > 1) {
    [valid, flit] = [
      module.wire(`${name}_whole_valid`, vcs),
      module.field(`${name}_whole`, beats * flitWires),
    ];
    const ports = { in_valid: wires.valid, in_beat: wires.flit.text, out_valid: valid, out_flit: flit.text };
    module.clocked(
      "noc_deserializer",
      `${name}_deserializer`,
      { VCS: vcs, WIRES: flitWires, BEATS: beats },
      ports,
    );
    const used = maxOf(fronts, (front) => front.flit.bits);
    if (used < flit.bits)
      module.assign(module.unused(`${name}_padding`), `|${flit.text}[${flit.bits - 1}:${used}]`);
  }
  const taken = fronts.map(({ ready }) => ready);
  const delay = Math.min(1, hardware.routerCycles - 1);
  for (const [vc, { source, routerBits, landingFlits, gathers }] of inputs.entries()) {
    const [own, front] = [`${queueName(source)}_landing`, fronts[vc]];
    const ready = hasCredits ? module.unused(`${own}_room`) : entry(wires.back, vc);
    const landing = {
      valid: entry(valid, vc),
      ready,
      flit: resized(flit, dataBitsOf(source.format, output.pieceBits) + tagBits(source.tag)),
    };
    if (widens(source.format, output.pieceBits, routerBits)) {
      const leaves = addWidener(module, hardware, inputs[vc], landing, front);
      if (hasCredits) taken[vc] = module.delayed(`${own}_left`, { text: leaves, bits: 1 }, 1 - delay);
      continue;
    }
    const out = { ...front, valid: gathers ? module.wire(`${own}_valid`) : front.valid };
    const shape = { BITS: front.flit.bits, SKID_FLITS: landingFlits - 1 };
    module.clocked("noc_stage", own, shape, { ...side("in", [landing]), ...side("out", [out]) });
    if (!gathers) continue;
    const mayLeave = module.wire(`${own}_may_leave`);
    const { packetFlits } = hardware;
    const wait: Record<string, number> =
      gathers === "tail" ? { PACKETS: Math.ceil(landingFlits / packetFlits) } : { HOLD_CYCLES: gathers };
    const lands = hasCredits ? landing.valid : `${landing.valid} && ${ready}`;
    module.clocked(
      "noc_gather",
      `${own}_gather`,
      { FLITS: packetFlits, ...wait },
      { lands, is_waiting: out.valid, leaves: front.ready, may_leave: mayLeave },
    );
    module.assign(front.valid, `${out.valid} && ${mayLeave}`);
  }
  if (hasCredits)
    module.assign(wires.back, module.delayed(`${name}_taken`, { text: bus(taken), bits: vcs }, delay));
}
