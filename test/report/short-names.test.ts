import fc from "fast-check";
import { expect, test } from "vitest";
import { shortener } from "../../src/report/short-names.js";

test("a name keeps the part in which it differs", () => {
  const names = [
    "video_decoder_front_end_cluster_0",
    "video_decoder_front_end_cluster_1",
    "audio_mixer_left",
  ];
  expect(names.map((name) => shortener(names)(name, 12))).toEqual([
    "video_…ter_0",
    "video_…ter_1",
    "audio_mixer…",
  ]);
  const ports = ["memory_controller_a_read_port_main", "memory_controller_b_read_port_main"];
  expect(ports.map((name) => shortener(ports)(name, 12))).toEqual(["memor…a_rea…", "memor…b_rea…"]);
});

test("different names never look alike", () => {
  const name = fc.array(fc.constantFrom("video_", "decoder_", "0", "1", "名"), {
    minLength: 1,
    maxLength: 6,
  });
  fc.assert(
    fc.property(
      fc.uniqueArray(name.map((parts) => parts.join(""))),
      fc.integer({ min: 2, max: 20 }),
      (names, length) => {
        const shorten = shortener(names);
        expect(new Set(names.map((own) => shorten(own, length))).size).toBe(names.length);
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});
