/** The amounts of each module in hardware/rtl, with the parameters of the same names. */

import { sumOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import type { Amounts } from "./amounts.js";
import { times, together } from "./amounts.js";

/** noc_register gates the clock of more bits than these. */
const MOST_UNGATED_BITS = 2;

function clocking(bits: number): Amounts {
  return bits > MOST_UNGATED_BITS ? { clockGates: 1 } : { ungatedBits: bits };
}

/** State that is awake for so many cycles with each flit. */
export function state(bits: number, cycles = 1): Amounts {
  return { controlBits: bits, wokenBits: bits * cycles, ...clocking(bits) };
}

export function register(bits: number): Amounts {
  return { storedBits: bits, writtenBits: bits, fannedBits: bits, ...clocking(bits) };
}

export function select(inputs: number, bits: number): Amounts {
  return inputs > 1 ? { selectBits: inputs * bits, selectedBits: Math.log2(inputs) * bits } : {};
}

export function counter(length: number): Amounts {
  return state(length > 1 ? bitsFor(length) + 1 : 0);
}

/** Without the pins that its input reaches, which change whether or not the flit is for it. */
export function fifo(bits: number, depth: number, isLate = false): Amounts {
  return together(
    { ...times(register(bits), depth), fannedBits: 0 },
    select(depth, bits),
    state(depth > 1 ? 2 * bitsFor(depth) + 2 : 1),
    isLate && state(1),
  );
}

/** Its skid buffer is not written while nothing stalls. */
export function stage(bits: number, skidFlits: number, hasRegister: boolean): Amounts {
  return together(
    skidFlits > 0 &&
      together(times(fifo(bits, skidFlits), 1, 0), select(2, bits), { fannedBits: bits * skidFlits }),
    hasRegister && together(register(bits), state(1)),
  );
}

export function dealer(clients: number, banks: number, flits: number): Amounts {
  const rounds = Math.min(clients, banks);
  return together(
    { crosspoints: rounds * (clients + banks) + (rounds * clients * banks) / 2 },
    banks > 1 && state(banks, 1 / flits),
  );
}

export interface QueueShape {
  bits: number;
  flits: number;
  inputs: number;
  banks: number;
  depth: number;
  isLate: boolean;
}

/** The pins of a queue that each bit of an input reaches. */
export function pinsOfQueue({ inputs, banks, depth }: QueueShape): number {
  return inputs > 1 ? banks : banks * depth;
}

export function queueControl({ flits, inputs, banks }: QueueShape): Amounts {
  if (inputs === 1 && banks === 1) return {};
  const bank = together(state(inputs, (banks - 1) / 2 + 1 / flits), counter(flits));
  return together(dealer(inputs, banks, flits), state(inputs), times(bank, banks));
}

export function queueCrossbar({ bits, inputs, banks }: QueueShape): Amounts {
  return times(select(inputs, bits), banks);
}

export function queueBanks({ bits, inputs, banks, depth, isLate }: QueueShape): Amounts {
  return together(times(fifo(bits, depth, isLate), banks), { fannedBits: inputs > 1 ? bits * depth : 0 });
}

export function reader(bits: number, flits: number, banks: number): Amounts {
  return banks > 1 ? together(select(banks, bits), counter(flits), state(banks, 1 / flits)) : {};
}

export function ejector(bits: number, flits: number, banks: number, channels: number): Amounts {
  const channel = together(select(banks, bits), state(banks, channels / 2), counter(flits), state(1));
  return together(dealer(channels, banks, flits), times(channel, channels), { fannedBits: bits * channels });
}

export function arbiter(flits: number, vcs: number, stampBits: number): Amounts {
  return together(state(vcs + bitsFor(flits)), { crosspoints: vcs * (vcs - 1) * stampBits });
}

export function credits(count: number): Amounts {
  const bits = bitsFor(count + 1) + 1;
  return { counterBits: bits, wokenBits: bits, ...clocking(bits) };
}

export function framer(dataBits: number, destBits: number, flits: number): Amounts {
  return together(counter(flits), state(4, 0), state(destBits, 0), {
    selectBits: dataBits,
    selectedBits: dataBits / 2,
  });
}

/** The bits of a shaper's count of cycles, and of its fraction. */
export function shaperBits(packetCycles: number, burstPackets: number): { whole: number; fraction: number } {
  return {
    whole: 1 + Math.ceil(Math.log2(Math.max(packetCycles, (burstPackets - 1) * packetCycles + 4) + 1)),
    fraction: Math.max(0, Math.ceil(Math.log2(512 / packetCycles))),
  };
}

/** It counts for all the cycles between two packets. */
export function shaper(packetCycles: number, burstPackets: number, flits: number): Amounts {
  const { whole, fraction } = shaperBits(packetCycles, burstPackets);
  const moved = { countedBits: (whole * packetCycles) / flits, wokenBits: fraction / flits };
  return together({ counterBits: whole + fraction, ...moved }, clocking(whole), clocking(fraction));
}

export function splitterBits(weights: number[]): number {
  return bitsFor(sumOf(weights, Number) + 1) + (weights.length === 2 ? 1 : 2);
}

export function splitter(weights: number[], starts: number, flits: number): Amounts {
  const paths = weights.length;
  const bits = splitterBits(weights) * (paths === 2 ? 1 : (paths * (paths + 1)) / 2);
  return { counterBits: bits * starts, wokenBits: (2 * bits) / flits, clockGates: 1 };
}

export function reorder(
  bits: number,
  flits: number,
  slots: number,
  inputs: number,
  channels: number,
  isLate: boolean,
): Amounts {
  const bank = together(
    reader(bits, flits, slots / channels),
    isLate && stage(bits, 1, true),
    channels > 1 && credits(slots / channels),
  );
  return together(
    times(together(fifo(bits, flits), select(inputs, bits)), slots),
    { fannedBits: inputs > 1 ? bits * flits : 0, crosspoints: slots * inputs },
    state(2 * slots + bitsFor(slots) + 1, 2 / flits),
    times(bank, channels),
    channels > 1 ? ejector(bits, flits, channels, channels) : counter(flits),
  );
}

/** A Gray-coded FIFO between two clocks. The pointers' synchronisers are clocked in every cycle. */
export function crossing(bits: number, depth: number): Amounts {
  const pointerBits = bitsFor(depth) + 1;
  return together(
    { ...times(register(bits), depth), fannedBits: bits * depth },
    select(depth, bits),
    times(state(2 * pointerBits), 2, 2),
    { storedBits: 4 * pointerBits, ungatedBits: 4 * pointerBits },
  );
}

export function merge(inputs: number, bits: number): Amounts {
  return inputs > 1 ? together(select(inputs, bits), state(2 * inputs), { crosspoints: 6 * inputs }) : {};
}

/** What is moved is that of one packet. */
export function cutter(addressBits: number, sideBits: number): Amounts {
  return together(
    register(addressBits - 12 + sideBits + 16),
    { counterBits: 60, wokenBits: 20, clockGates: 1 },
    state(1),
  );
}

export function idOrder(classes: number, ticketBits: number, rings: number): Amounts {
  const counters = times(
    { counterBits: ticketBits, wokenBits: ticketBits, ...clocking(ticketBits) },
    2 * classes,
    2,
  );
  return together(counters, times(select(classes, ticketBits), rings + 1), {
    crosspoints: 2 * rings * ticketBits,
  });
}

/** What is moved is that of one wide flit. */
export function narrower(narrow: number, wide: number): Amounts {
  const pieces = Math.ceil(wide / narrow);
  return together(times(select(pieces, narrow), 1, pieces), state(pieces, pieces));
}

export function widener(narrow: number, wide: number, sideBits: number, depth: number): Amounts {
  const pieces = Math.ceil(wide / narrow);
  return together(
    times(register(narrow), depth * pieces, pieces),
    { selectBits: wide - narrow, fannedBits: wide * (pieces - 1) },
    select(depth, wide),
    fifo(sideBits, depth),
    state(pieces, pieces),
    times(state(depth), 2, 2),
  );
}
