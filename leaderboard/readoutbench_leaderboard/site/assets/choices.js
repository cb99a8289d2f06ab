// Shows the parts of a page that fit the reader's choices. Ranks and speed-ups are all on the page
// already; only the gain in frame rate is worked out here.
"use strict";

(() => {
  const form = document.querySelector("form.choices");
  if (!form) return;
  const { suite, tier, line, overhead } = form.elements;
  const tiers = tier ? [...tier.options] : [];
  const MOST_OVERHEAD = 1e9;
  const facts = () => suite.selectedOptions[0].dataset;
  const chosenByHand = new Set();

  // As the pages write a figure.
  function figure(value) {
    return value.toFixed(Math.min(Math.max(2 - Math.floor(Math.log10(value)), 0), 6));
  }

  function choose(select, wanted) {
    const offered = [...select.options].some((option) => option.value === wanted);
    if (offered) select.value = wanted;
    return offered;
  }

  // What the reader has said of the chip outlasts a change of suite.
  function followSuite() {
    const before = tier.value;
    tier.replaceChildren(...tiers.filter((option) => option.dataset.of === suite.value));
    if (!(chosenByHand.has("tier") && choose(tier, before))) choose(tier, facts().defaultTier);
    if (!chosenByHand.has("line")) line.value = facts().defaultLine;
    if (!chosenByHand.has("overhead")) overhead.value = facts().overhead;
  }

  function showGains() {
    const text = overhead.value.trim();
    const valid = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number(text) <= MOST_OVERHEAD;
    const [clocks, plain] = [valid ? text : facts().overhead, facts().plain].map(Number);
    const share = `That is ${Number(((100 * clocks) / plain).toPrecision(3))}% of the plain ramp's ${Number(plain.toPrecision(6))} clocks a row.`;
    const advice = `Give the overhead as a number from 0 to ${MOST_OVERHEAD}. Until then, the suite's own ${clocks} is used.`;
    overhead.setAttribute("aria-invalid", !valid);
    form.querySelector("[role=status]").textContent = valid ? (plain ? share : "") : advice;
    const order = document.querySelector(".order:not([hidden])");
    order.querySelector(".overhead").textContent = clocks;
    for (const cell of document.querySelectorAll("section:not([hidden]) .gain")) {
      cell.textContent = `${figure((plain + clocks) / (plain / cell.dataset.speedup + clocks))}×`;
    }
    order.querySelectorAll(".terse table").forEach((table) => hideIdleColumns(table));
  }

  function show() {
    const keys = [...form.querySelectorAll("select")];
    for (const part of document.querySelectorAll("[data-suite]")) {
      part.hidden = keys.some(({ name, value }) => name in part.dataset && part.dataset[name] !== value);
    }
    if (overhead) showGains();
  }

  if (!suite.options.length) return;
  const asked = new URLSearchParams(location.search);
  choose(suite, asked.get("suite"));
  if (tier) {
    followSuite();
    choose(tier, asked.get("tier"));
    choose(line, asked.get("line"));
    overhead.value = asked.get("overhead") ?? overhead.value;
  }
  form.addEventListener("input", ({ target }) => {
    chosenByHand.add(target.name);
    if (target === suite && tier) followSuite();
    show();
    history.replaceState(null, "", `?${new URLSearchParams(new FormData(form))}`); // a view can be linked to
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  form.hidden = false;
  show();
})();
