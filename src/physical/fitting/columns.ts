/** What a column's name says it holds. Case, blanks and punctuation do not count. */
import { type QuantityName, unitsOf } from "../../model/fitted.js";

export function squashed(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replaceAll("μ", "u")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .replace(/sq([um]m)$/, "$12");
}

const counted = (nouns: string): string => `(n|num|numberof|no|nb)?(${nouns})(count|num)?`;
const events = (nouns: string): string => `${counted(nouns)}(percycle)?`;
const BUSY = "(load|util|utili[sz]ation|rate|traffic|flits)";

const VARIABLE_NAMES = {
  ports: `p|${counted("ports?|radix|degree|inputs|(in|input|router)ports")}`,
  vcs: `v|${counted("vcs?|virtualchannels?|vchannels")}(perport)?`,
  bufferFlits:
    "b|(depth|buffers?|(buf|buffer|fifo|queue|vc|vcbuf)(depth|size|slots|length|len|flits))(flits)?(pervc)?",
  flitBits: "f|w|(width|bits|(flit|data|link|channel|bus|bit)(width|size|bits)|fw)(bits?)?",
  linkPorts: `p1|${counted("link(ports|inputs)")}`,
  corePorts: `p2|${counted("(core|local)(ports|inputs)")}`,
  load: "(load|util|utili[sz]ation|activity|alpha|(injection|inj|flit)?rate)(pct|percent)?",
  linkLoad: `u1|(link|network|neighbou?r)${BUSY}`,
  coreLoad: `u2|(core|local)${BUSY}`,
  flits: events("flits"),
  bufferWrites: events("(buf|buffer|fifo|data)?writes?"),
  bufferReads: events("(buf|buffer|fifo|data)?reads?"),
  crossings: events("crossings?|(xbar|crossbar|switch)(traversals?)?|traversals?"),
  packets: events("packets?|heads?|headflits"),
  arbitrations: events("arb|arbs|arbitrations?|arbitrate"),
  routes: events("routes?|routings?"),
  toggles: events("(bit)?toggles?|toggledbits|hamming(distance)?"),
  clockMHz: "(clock|clk|(clock|clk)?freq(uency)?)([kmg]?hz)?|f?[kmg]hz",
  supplyV: "(vdd|supply|(supply)?voltage)(m?v|volts?)?",
  nodeNm: "(node|process|tech|technology|technode)(nm)?|nm",
};

const ENDINGS: [variable: string, ending: RegExp, scale: number][] = [
  ["clockMHz", /ghz$/, 1e3],
  ["clockMHz", /khz$/, 1e-3],
  ["clockMHz", /[^mkg]hz$/, 1e-6],
  ["supplyV", /mv$/, 1e-3],
  ["load", /(pct|percent)$/, 0.01],
];

/** `scale` takes the column's numbers to the variable's unit. */
export function variableNamed(name: string): { variable: string; scale: number } | undefined {
  const word = squashed(name);
  const [variable] =
    Object.entries(VARIABLE_NAMES).find(([, names]) => new RegExp(`^(${names})$`).test(word)) ?? [];
  if (variable === undefined) return undefined;
  const stated = ENDINGS.find(([owner, ending]) => owner === variable && ending.test(word))?.[2];
  return { variable, scale: stated ?? (variable === "load" && name.includes("%") ? 0.01 : 1) };
}

/** Parts of a router, such as `buffer_area`, must not pass for the whole. */
const WHOLE = "(?:total|router|avg|average|mean|measured)*";
const QUANTITY_WORDS: [QuantityName, string][] = [
  ["area", "(?:cell)?area"],
  ["leakage", "(?:power|p)?(?:leakage|leak|static)(?:power|pwr)?"],
  ["dynamic", "(?:power|p)?(?:dynamic|dyn)(?:power|pwr)?"],
  ["power", "power|pwr|p?total(?=.*w$)"],
  ["cycle-energy", "energypercycle|cycleenergy"],
  ["flit-energy", "energy(?:perflit)?|flitenergy"],
];

export function unitSpelt(quantity: QuantityName, text: string): string | undefined {
  return [...unitsOf(quantity).keys()].find((unit) => unit.toLowerCase() === squashed(text));
}

/** The unit of `quantity` that is the last word of a name, if any. */
export function unitEnding(quantity: QuantityName, name: string): string | undefined {
  return unitSpelt(quantity, /[^\s_([/-]*(?=[\s)\]]*$)/.exec(name.slice(-20))?.[0] ?? "");
}

export function quantityNamed(name: string): { quantity: QuantityName; unit?: string } | undefined {
  const word = squashed(name).replace(/(energy)([fpnu]?j)(?:per)?(flit|cycle)$/, "$1per$3$2");
  for (const [quantity, words] of QUANTITY_WORDS) {
    const rest = new RegExp(`^${WHOLE}(?:${words})${WHOLE}(?:in)?(.*)$`).exec(word.slice(0, 100))?.[1];
    const unit = unitSpelt(quantity, rest ?? "");
    if (rest === "" || unit) return { quantity, unit };
  }
  return undefined;
}

/** Results and row numbers, which must not serve to predict the target. */
export function isNoInput(name: string): boolean {
  return /area|power|energy|leak|[mun]w$|[fpn]j$|[um]m2$|^(id|index|row|run|seed|sample|cycle|time|no|)$/.test(
    squashed(name),
  );
}
