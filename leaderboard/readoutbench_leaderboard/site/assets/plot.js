// The plot of frame rate against quality. It is drawn here because it follows the row overhead.
"use strict";

// They are told apart with any colour vision, on white and on dark grey.
const COLOURS = ["#3b82d6", "#e07b00", "#1fa37a", "#d1495b", "#9b6fd6", "#b59a00", "#2fa9c9", "#c76ba8", "#a06a42", "#7fb53c"];
const GREY = "#8a8a8a";

function roundTicks(low, high) {
  const least = (high - low) / 5;
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least))).find((each) => each >= least);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => Number(((first + n) * step).toPrecision(6)));
}

// It draws as many of the rows as there are colours, and the baselines among them in grey.
function speedAgainstQuality(view, rows, title, width) {
  const coloured = rows.filter((row) => !row.baseline).slice(0, COLOURS.length);
  const drawn = [...coloured, ...rows.filter((row) => row.baseline)];
  const { tier } = view;
  const curveOf = (row) => (view.curves[row.technique] ?? []).map(([x, speedup, label]) => [x, view.gain(speedup), label]);
  const points = [...drawn.flatMap(curveOf), ...drawn.map((row) => [tier.limit, row.gain])].filter(([x]) => Number.isFinite(x));
  // SSIM crowds near 1, so that end of its axis is spread out.
  const warp = tier.metric === "ssim" ? (x) => -Math.log(1.003 - x) : (x) => x;
  const [low, high] = [Math.min, Math.max].map((end) => end(...points.map(([x]) => x)));
  const margin = (warp(high) - warp(low)) / 25 || 1;
  const top = 1.08 * Math.max(...points.map(([, y]) => y));
  const isWide = width > 520;
  const [left, right, ceiling, floor] = [46, width - 8, 24, Math.min(0.5 * width + 10, 300)];
  const across = (x) => left + ((right - left) * (warp(x) - warp(low) + margin)) / (warp(high) - warp(low) + 2 * margin);
  const up = (y) => floor - ((floor - ceiling) * y) / top;
  const text = (words, x, y, anchor, more = {}) => element("svg:text", { x, y, "text-anchor": anchor, ...more }, words);
  const path = (d, stroke, more = {}) => element("svg:path", { d, stroke, fill: "none", ...more });
  const dot = (x, y, label, look) => element("svg:circle", { cx: across(x), cy: up(y), ...look }, element("svg:title", {}, `${label}: ${times(y)}`));

  const ssimTicks = [0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 1].filter((x) => low <= x && x <= high);
  const xTicks = !tier.metric ? [] : low === high ? [low] : tier.metric === "ssim" ? ssimTicks : roundTicks(low, high);
  const quality = tier.metric ? `${view.holds === "on-average" ? "mean" : "worst"} ${tier.unit} (${tier.better} is better)` : "every code is exact";
  const columns = 2;
  const series = drawn.map((row, at) => {
    const colour = row.baseline ? GREY : COLOURS[at];
    const curve = curveOf(row).filter(([x]) => Number.isFinite(x));
    const [x, y] = [4 + (width / columns) * (at % columns), floor + 48 + 15 * Math.floor(at / columns)];
    return element("svg:g", { "data-series": row.technique },
      path(curve.map(([x, y], n) => `${n ? "L" : "M"}${across(x)} ${up(y)}`).join(""), colour, { "stroke-width": 1.5 }),
      curve.map(([x, y, label]) => dot(x, y, label, { r: 2.5, fill: colour })),
      dot(tier.limit, row.gain, row.technique, { r: 5, stroke: colour, "stroke-width": 2, fill: "none", class: "chosen" }),
      path(`M${x} ${y - 4}h12`, colour, { "stroke-width": 3 }),
      text(isWide && row.full && row.full.length < 40 ? row.full : row.technique, x + 16, y, "start"),
    );
  });
  const height = floor + 44 + 15 * Math.ceil(drawn.length / columns);
  const svg = element("svg:svg", { role: "img", "aria-label": title, viewBox: `0 0 ${width} ${height}`, "font-size": 11.5, "font-family": "sans-serif", fill: "currentColor" },
    text(title, left, 13, "start", { "font-weight": "bold" }),
    roundTicks(0, top).map((y) => [path(`M${left} ${up(y)}H${right}`, GREY, { opacity: 0.25 }), text(`${y}×`, left - 5, up(y) + 4, "end")]),
    xTicks.map((x) => [path(`M${across(x)} ${floor}v4`, "currentColor"), text(`${x}`, across(x), floor + 16, "middle")]),
    path(`M${left} ${ceiling}V${floor}H${right}`, "currentColor"),
    path(`M${across(tier.limit)} ${ceiling}V${floor}`, GREY, { "stroke-dasharray": "2 3" }),
    text(quality, (left + right) / 2, floor + 31, "middle"),
    text("frame rate", -(ceiling + floor) / 2, 10, "middle", { transform: "rotate(-90)" }),
    series,
  );
  const file = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
  const save = element("a", { href: file, download: `${view.suite.name}.svg` }, "Save as SVG");
  return element("figure", { class: "plot" }, svg, element("figcaption", {}, save));
}
