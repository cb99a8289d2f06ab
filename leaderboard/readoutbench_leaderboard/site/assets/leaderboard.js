// Sorting and filtering. The page is whole without it, and it never turns text into markup.
"use strict";

(() => {
  const KEYS = ["suite", "tier", "division"]; // also the first columns of a filtered table

  function valueOf(cell) {
    const text = (cell.dataset.value ?? cell.textContent).trim();
    const number = Number(text.replace(/^(-?)inf$/, "$1Infinity"));
    return text === "" ? null : Number.isNaN(number) ? text : number;
  }

  function sortBy(table, heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    table.querySelectorAll("th").forEach((each) => each.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const rows = [...table.tBodies[0].rows].sort((first, second) => {
      const [a, b] = [first, second].map((row) => valueOf(row.cells[heading.cellIndex]));
      if (a === null || b === null) return (a === null) - (b === null); // blanks stay last
      const numeric = typeof a === "number" && typeof b === "number";
      return sign * (numeric ? (a > b) - (a < b) : String(a).localeCompare(String(b)));
    });
    table.tBodies[0].append(...rows);
    markDivisions(table);
  }

  function markDivisions(table) {
    let last;
    for (const row of table.querySelectorAll("tbody tr:not([hidden])")) {
      row.classList.toggle("first", last !== undefined && row.dataset.division !== last);
      last = row.dataset.division;
    }
  }

  function nameTheMetric(table) {
    const metrics = new Set([...table.querySelectorAll("[data-metric]:not([hidden])")].map((row) => row.dataset.metric));
    const heading = [...table.querySelectorAll("th button")].find((each) => each.textContent.startsWith("mean "));
    if (heading && metrics.size) heading.textContent = `mean ${[...metrics].join(" or ")}`;
  }

  function filter(form) {
    for (const element of document.querySelectorAll("[data-suite]")) {
      element.hidden = KEYS.some(
        (key) => form[key].value && key in element.dataset && element.dataset[key] !== form[key].value,
      );
    }
    for (const table of document.querySelectorAll(".filtered table")) {
      hideIdleColumns(table, (column) => column < KEYS.length && form[KEYS[column]].value !== "");
      nameTheMetric(table);
      markDivisions(table);
    }
  }

  function offerTiersOfSuite(form) {
    const rows = [...document.querySelectorAll("tr[data-suite]")];
    const ours = rows.filter((row) => !form.suite.value || row.dataset.suite === form.suite.value);
    const tiers = new Set(["", ...ours.map((row) => row.dataset.tier)]);
    for (const option of form.tier.options) option.hidden = option.disabled = !tiers.has(option.value);
    form.tier.value = form.suite.selectedOptions[0].dataset.headline ?? "";
  }

  function follow(form, key, wanted) {
    const offered = [...form[key].options].some((option) => option.value === wanted && !option.disabled);
    if (offered) form[key].value = wanted;
  }

  for (const table of document.querySelectorAll(".sortable table")) {
    for (const heading of table.querySelectorAll("th")) {
      const button = Object.assign(document.createElement("button"), { textContent: heading.textContent });
      heading.replaceChildren(button);
      heading.addEventListener("click", () => sortBy(table, heading));
    }
  }

  const form = document.querySelector("form.filters");
  if (form) {
    const asked = new URLSearchParams(location.search);
    follow(form, "suite", asked.get("suite"));
    offerTiersOfSuite(form);
    follow(form, "tier", asked.get("tier"));
    follow(form, "division", asked.get("division"));
    form.addEventListener("change", (event) => {
      if (event.target === form.suite) offerTiersOfSuite(form);
      filter(form);
      history.replaceState(null, "", `?${new URLSearchParams(new FormData(form))}`); // a view can be linked to
    });
    form.hidden = false;
    filter(form);
  }
})();
