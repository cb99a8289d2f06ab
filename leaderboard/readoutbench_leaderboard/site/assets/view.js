// One view of the results: the rows and curves under the conditions that the reader has chosen.
"use strict";

const MOST_OVERHEAD = 1e9;
// The most of each part that a column has room for.
const FITS = {
  "": ["anything that the suite allows", {}],
  "no-dac": ["no DAC and no amplifier", { dac_bits: 0, amplifiers: 0 }],
  "one-ramp": ["one ramp, no DAC and no amplifier", { ramps: 1, dac_bits: 0, amplifiers: 0 }],
  comparator: ["one ramp, and only a comparator", { ramps: 1, dac_bits: 0, amplifiers: 0, holds: 0, timer: 0 }],
};

// It calls `draw` with a view, now and after every change.
function followConditions(draw) {
  const form = document.querySelector("form.choices");
  const offer = (menu, options) => menu.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  offer(form.suite, catalogue.suites.map(({ name }) => [name, name]));
  offer(form.fits, Object.entries(FITS).map(([key, [words]]) => [key, words]));

  function show() {
    select(form.suite, chosen.suite);
    const [suite, script] = [catalogue.suites[form.suite.selectedIndex], `views${form.suite.selectedIndex}`];
    offer(form.circuit, suite.circuits.map((each) => [`${each.suite} ${each.key}`, each.label]));
    select(form.circuit, `${suite.name} ${chosen.circuit}`, `${suite.name} `);
    const circuit = suite.circuits[form.circuit.selectedIndex];
    // Another circuit was ranked at one quality only.
    form.tier.disabled = form.holds.disabled = Boolean(circuit.key);
    offer(form.tier, suite.tiers.map(({ name, demand }) => [name, demand]));
    select(form.tier, circuit.tier, chosen.tier, suite.tier);
    const conditions = {
      suite, circuit, tier: suite.tiers[form.tier.selectedIndex],
      holds: select(form.holds, !circuit.key && chosen.holds, suite.holds),
      line: select(form.line, chosen.line, suite.line),
      fits: select(form.fits, chosen.fits),
      overhead: overheadOf(form, suite, circuit),
    };
    document.body.ariaBusy = !window[script];
    if (window[script]) return draw(viewOf(conditions, window[script]));
    document.head.append(Object.assign(document.createElement("script"), { src: `assets/${script}.js`, onload: show }));
  }

  followChoices(form, show, ({ name, value }) => {
    const [suite, circuit] = value.split(" ");
    return name === "circuit" ? { suite, circuit } : { [name]: value };
  });
}

function overheadOf(form, suite, circuit) {
  const [own, text] = [suite.timing.row_overhead, (chosen.overhead ?? "").trim()];
  const valid = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number(text) <= MOST_OVERHEAD;
  const clocks = valid ? Number(text) : own;
  if (document.activeElement !== form.overhead) form.overhead.value = text || own;
  form.overhead.setAttribute("aria-invalid", Boolean(text) && !valid);
  const notes = [
    valid || !text
      ? `The overhead is ${Number(((100 * clocks) / circuit.plain).toPrecision(3))}% of the plain ramp's ${Number(circuit.plain.toPrecision(6))} clocks a row.`
      : `Give the overhead as a number from 0 to ${MOST_OVERHEAD}. Until then, the suite's own ${own} is used.`,
    circuit.key && "This circuit was ranked at one quality only. The hardware shown is that of the suite's own circuit.",
  ];
  form.querySelector("[role=status]").textContent = notes.filter(Boolean).join(" ");
  return clocks;
}

function viewOf(conditions, data) {
  const { suite, circuit, tier, holds, line, fits, overhead } = conditions;
  const rules = `${tier.name} ${line} ${holds} `;
  const gain = (speedup) => (circuit.plain + overhead) / (circuit.plain / speedup + overhead);
  const everyView = Object.values(data.rows).flat();
  const all = data.rows[rules + circuit.key].map((row) => {
    // Where this view has no bill, another view tells which parts the converter needs.
    const isBilled = (each) => each.technique === row.technique && each.hardware;
    const { hardware, ramps, holds, amplifiers, dac_bits, timer } = [row, ...data.rows[rules], ...everyView].find(isBilled) ?? {};
    const about = catalogue.converters[row.technique] ?? {};
    const figures = { gain: gain(row.speedup_at_tier), hardware: row.speedup_at_tier && hardware };
    return { ramps, holds, amplifiers, dac_bits, timer, ...row, ...about, ...figures };
  });
  const isTooLarge = (row) => Object.entries(FITS[fits][1]).some(([part, most]) => row[part] > most);
  const rows = all.filter((row) => !isTooLarge(row));
  const divisions = Object.keys(catalogue.divisions).map((division) => {
    const isRanked = (row) => row.division === division && row.rank;
    const ranked = rows.filter(isRanked);
    if (circuit.key) ranked.sort((a, b) => b.gain - a.gain);
    // A range of places holds only among all the rivals that it was found for.
    const isWhole = !circuit.key && ranked.length === all.filter(isRanked).length;
    ranked.forEach((row, at) => (row.place = isWhole ? row.place.replace("-", "–") : `${at + 1}`));
    return ranked;
  }).filter((ranked) => ranked.length);
  const isOnOneAxis = suite.oneAxis && !suite.rankBy;
  const inOrder = (list) => (isOnOneAxis ? [...list].sort((a, b) => b.gain - a.gain) : list);
  const curves = circuit.key || tier.metric !== data.curvesOf ? {} : data.curves[`${line} ${holds}`];
  return { ...conditions, gain, rows, divisions, curves, inOrder, isOnOneAxis, tooLarge: all.filter(isTooLarge) };
}

function demandOf({ tier, holds }) {
  return tier.metric ? `${tier.demand} ${holds.replaceAll("-", " ")}` : tier.demand;
}

function conditionsInWords(view) {
  return element("p", {},
    `These figures are for the suite ${view.suite.name}, with ${demandOf(view)}, a ${view.line} line time, and `,
    `${view.overhead} clocks of overhead a row. The circuit has ${view.circuit.words}.`,
  );
}

const linkTo = (row) => element("a", { href: `technique-${row.technique}.html` }, row.full || row.technique);

function nameOf(row, view) {
  const mark = (kind, words = kind, title = "") => [" ", element("span", { class: "mark", "data-mark": kind, title }, words)];
  return [
    linkTo(row),
    row.full && [" ", element("code", {}, row.technique)],
    row.year && [" ", element("span", { class: "year" }, row.year)],
    row.role && mark(row.role, row.role.replace("control", "reference point"), `It is ${row.standing}.`),
    row.status !== "refereed" && mark(row.status),
    row.unverified && mark("unverified", "unverified", row.unverified),
    view.suite.own.includes(row.technique) && mark("own", "run here"),
  ];
}

const small = (text) => text && element("small", {}, text);

// The columns with which both pages begin their table of every converter.
function mainColumns(view) {
  const interval = (row) => view.suite.hasIntervals && row.speedup_low && `${figure(row.speedup_low)}–${figure(row.speedup_high)}`;
  return [
    ["converter", (row) => [nameOf(row, view), small(row.reason), small(row.flags && `⚑ ${row.flags}`)], "name remarks"],
    [`${view.suite.rankBy} a pixel`, (row) => figure(row.cost_at_tier)],
    ["frame rate", (row) => times(row.gain), "number gain"],
    ["speed-up", (row) => times(row.speedup_at_tier), "number speedup"],
    ["95% interval of the speed-up", interval],
    ["place in its division", (row) => [row.place, " ", small(row.division)], "rank remarks"],
    ["hardware", (row) => row.hardware, "long hardware"],
  ];
}

function everyConverter(view, columns) {
  const listed = view.rows.filter((row) => row.speedup_at_tier && !row.rank);
  const leaders = view.divisions.map(([first]) => first);
  const attributesOf = (row) => ({ "data-technique": row.technique, class: leaders.includes(row) && "leads" });
  return sortable(table(columns, [...view.inOrder(view.divisions.flat()), ...listed], attributesOf));
}

// It says who is not in the table, and why.
function absentees(view) {
  const groups = new Map([["These do not fit your column", view.tooLarge]]);
  for (const row of view.rows.filter((each) => !each.speedup_at_tier)) {
    const why = row.status === "unmet" ? "No setting of these reaches the quality" : `These are ${row.status} (${row.reason})`;
    groups.set(why, [...(groups.get(why) ?? []), row]);
  }
  const missing = view.divisions.flatMap(([{ division }]) => view.suite.missing[division] ?? []);
  return [
    [...groups].filter(([, rows]) => rows.length).map(([why, rows]) =>
      element("p", {}, element("small", {}, `${why}: `, rows.map((row, at) => [at > 0 && ", ", linkTo(row)]), "."))),
    missing.length > 0 && element("p", { class: "rivals" }, small(`Rivals are missing, so a place is only among those shown. These were not run here: ${missing.join(", ")}.`)),
    view.rows.some((row) => row.published) && element("p", {}, small("Converters that are not marked “run here” have their published results, which came with readoutbench.")),
  ];
}
