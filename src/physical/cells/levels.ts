/**
 * The longest paths of the RTL, in levels of logic. Their shapes come from the modules, and the counts from netlists
 * in Nangate45, where a level takes about 50 ps. A technology has only to say how long a level takes in its cells.
 * `…Doubling` is what twice as many add.
 */
export const LEVELS = {
  /** From a flit at a router's input to its place in a queue. */
  queueing: {
    base: 6.5,
    input: 1.5,
    bankDoubling: 1.2,
    wayDoubling: 0.75,
    channelDoubling: 0.76,
    unstaged: 0.4,
  },
  /** From a core's pins, or from the register behind them, to the start of a packet. */
  admitting: {
    base: 7.1,
    unstaged: 1.3,
    unstagedChannelDoubling: 3.3,
    flowDoubling: 1.2,
    channelDoubling: 1.4,
    start: 2,
  },
  /** Without a pipeline those two are one path, in which this much counts only once. */
  joining: { base: 6.9 },
  shaping: { base: 5.6, bit: 0.41, admission: 0.59 },
  splitting: { base: 3, bitDoubling: 1.1, pathDoubling: 2.1 },
  /** From a queue's pointers to its front, and from there to the link or the core. */
  reading: {
    base: 4.3,
    flitDoubling: 0.76,
    flit: 0.22,
    bankDoubling: 0.46,
    bitDoubling: 0.11,
    unstaged: 1.7,
  },
  sending: {
    base: 5.3,
    vcDoubling: 3.2,
    stampBit: 0.56,
    channelDoubling: 2.2,
    bankDoubling: 0.94,
    classChannel: 2.9,
    unstagedBuffer: 2.6,
    unstaged: 0.97,
    unstagedFlitDoubling: 0.56,
  },
  reordering: {
    base: 5.3,
    slotDoubling: 1.3,
    channelDoubling: 2,
    unstaged: 0.94,
    unstagedSlotDoubling: 0.55,
  },
  /** The AXI interfaces: from a burst's address to its packet, and from a ring's oldest request to its answer. */
  initiating: {
    base: 12.3,
    wordDoubling: 0.94,
    ringDoubling: 0.84,
    slotDoubling: 0.26,
    classBit: 0.9,
    ticketBit: 0.43,
    bitDoubling: 0.19,
  },
  /** From a lane's queue to its rings' slots. Synthesis leaves all their flip-flops of one bit on one buffer. */
  landing: { base: 7.5, pin: 0.1 },
  /** From a request in the router's queue to the target's address channel, and back. */
  serving: { base: 13.2, sourceDoubling: 0.2, flowDoubling: 2.15, poolDoubling: 0.25 },
  /** Of the paths that are about as long as the longest. */
  crowding: { doubling: 0.13 },
};

/** A router whose every input but one feeds each output, from links with a few ways each. */
export function switchLevels(ports: number, stages: number): number {
  const { base, input, bankDoubling, wayDoubling, unstaged } = LEVELS.queueing;
  const inputs = Math.max(1, ports - 1);
  const queueing = base + input * (inputs - 1) + (bankDoubling + wayDoubling) * Math.log2(inputs);
  const admitting =
    LEVELS.admitting.base + LEVELS.admitting.unstaged + LEVELS.admitting.flowDoubling * Math.log2(inputs);
  return stages > 1
    ? Math.max(queueing, LEVELS.admitting.base)
    : queueing + unstaged + Math.max(0, admitting - LEVELS.joining.base);
}
