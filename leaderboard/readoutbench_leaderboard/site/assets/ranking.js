// The page with every figure of one view.
"use strict";

followConditions((view) => {
  const { suite, circuit, tier, overhead } = view;
  const of = (key, scale = 1, digits = 3) => (row) => figure(row[key] * scale, digits);
  const measured = view.inOrder(view.divisions.flat()).filter((row) => row.speedup);
  const sheet = (columns) => measured.length
    ? sortable(table([["converter", (row) => nameOf(row, view), "name"], ...columns], measured))
    : element("p", {}, "There are no such figures for these conditions.");

  fill(".order", conditionsInWords(view), everyConverter(view, [
    ...mainColumns(view),
    ["speed-up of the best single setting", (row) => times(row.speedup)],
    [`mean ${tier.unit}`, of("quality", 1, 4)],
    ["in the worst scene", (row) => [figure(row.worst_quality, 4), " ", small(row.worst_scene)], "number remarks"],
    ["setting", (row) => row.setting, "long"],
  ]), absentees(view), element("p", {}, small(suite.about)));

  const width = Math.min(Math.max(document.querySelector(".curves").clientWidth, 320), 640);
  fill(".curves", view.divisions.map((rows) => speedAgainstQuality(view, rows, rows[0].division, width)));
  fill(".metrics", sheet(suite.metrics.map(([key, heading]) => [heading, of(key, 1, 4)])));

  const { clock_hz, rows, frame_rate } = suite.timing;
  const lineTime = (row) => (circuit.plain / row.speedup + overhead) / clock_hz;
  const rate = (row) => 1 / (lineTime(row) * rows);
  fill(".seconds", element("p", {}, `The clock is ${clock_hz / 1e6} MHz, and a frame has ${rows} rows.`), sheet([
    ["line time, µs", (row) => row.division !== "pixel-parallel" && figure(1e6 * lineTime(row))],
    ["frame time, ms", (row) => figure(1000 / rate(row))],
    ["frames a second", (row) => figure(rate(row))],
    [`reaches ${frame_rate}`, (row) => frame_rate && (rate(row) >= frame_rate ? "yes" : "no")],
    ["complex scenes", (row) => times(row.speedup_ccm_low)],
    ["middling scenes", (row) => times(row.speedup_ccm_mid)],
    ["simple scenes", (row) => times(row.speedup_ccm_high)],
  ]));
  fill(".energy", sheet([
    ["pJ a pixel", of("joules", 1e12)],
    ["µW a column", of("watts_per_column", 1e6)],
    ["mW in all", of("milliwatts")],
    ["free, for lack of a price", (row) => row.unpriced, "long"],
    ["read noise × pJ", of("noise_energy", 1e12)],
    ["comparator clocks", of("comparator_clocks")],
    ["gated comparator clocks", of("gated_comparator_clocks")],
    ["counter clocks", of("counter_clocks")],
    ["codes that the reference moves", of("reference_travel")],
    ["DAC decisions", of("dac_decisions")],
    ["amplifier cycles", of("amplifier_cycles")],
    ["samples", of("samples")],
  ]));
});
