import * as z from "zod";
import { optionGroup } from "../base/options.js";

const heatOption = optionGroup("Heat", 5);

export const coolingOptions = {
  ambient: heatOption(z.number().min(-273).max(1000).optional(), "<C> of the air (default 45)"),
  heatSink: heatOption(
    z.enum(["top", "bottom"]).optional(),
    "<side> top is beside the highest layer (default)",
  ),
  sinkResistance: heatOption(
    z.number().min(0).max(1e4).optional(),
    "<K/W> from the sink to the air (default 1; a phone has about 10)",
  ),
  bond: heatOption(
    z.enum(["micro-bump", "hybrid"]).optional(),
    "<kind> between the dies (default micro-bump)",
  ),
};

export const coolingSchema = z.strictObject(coolingOptions).required();

/** The package around a stack. */
export type Cooling = z.infer<typeof coolingSchema>;

const DEFAULT_COOLING: Cooling = { ambient: 45, heatSink: "top", sinkResistance: 1, bond: "micro-bump" };

export function coolingOf(asked: Partial<Cooling> = {}, others = DEFAULT_COOLING): Cooling {
  const {
    ambient = others.ambient,
    heatSink = others.heatSink,
    sinkResistance = others.sinkResistance,
    bond = others.bond,
  } = asked;
  return { ambient, heatSink, sinkResistance, bond };
}

export function hasPower({ cores }: { cores: { power?: number }[] }): boolean {
  return cores.some(({ power }) => power !== undefined);
}
