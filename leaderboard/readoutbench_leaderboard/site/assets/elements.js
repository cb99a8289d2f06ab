// Building parts of a page, and sorting tables. Text never becomes markup here.
"use strict";

// Children may be text, nodes, or lists of them. Those that are false or missing are left out.
function element(tag, attributes, ...children) {
  const [name, space] = tag.split(":").reverse();
  const made = space ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) if (value || value === 0) made.setAttribute(key, value);
  made.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return made;
}

function fill(selector, ...children) {
  document.querySelector(selector).replaceChildren(...children.flat(Infinity).filter(Boolean));
}

// It writes a number as the other pages do.
function figure(value, digits = 3) {
  if (value === undefined || Number.isNaN(value)) return "";
  if (!Number.isFinite(value)) return "∞";
  const magnitude = value ? Math.floor(Math.log10(Math.abs(value))) : 0;
  return magnitude < -5 ? value.toExponential(digits - 1) : value.toFixed(Math.max(digits - 1 - magnitude, 0));
}

const times = (value) => (value ? `${figure(value)}×` : "");

// A column is a heading, a function that gives a row's cell, and a class. Empty columns are left out.
function table(columns, rows, attributesOf = () => ({})) {
  const cells = rows.map((row) => columns.map(([, cell, kind]) => element("td", { class: kind ?? "number" }, cell(row))));
  const kept = (list) => list.filter((_, at) => cells.some((line) => line[at].textContent));
  const headings = columns.map(([heading, , kind]) => element("th", { class: kind ?? "number" }, heading));
  const body = rows.map((row, at) => element("tr", attributesOf(row), kept(cells[at])));
  const made = element("table", {}, element("thead", {}, element("tr", {}, kept(headings))), element("tbody", {}, body));
  return element("div", { class: "sheet drawn" }, made);
}

function sortable(sheet) {
  function valueOf(cell) {
    const text = (cell.dataset.value ?? cell.textContent).trim();
    const number = parseFloat(text.replace(/^(inf|∞)$/, "Infinity"));
    return text === "" ? null : Number.isNaN(number) ? text : number;
  }

  function sortBy(heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    sheet.querySelectorAll("th").forEach((each) => each.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const body = sheet.querySelector("tbody");
    const rows = [...body.rows].sort((first, second) => {
      const [a, b] = [first, second].map((row) => valueOf(row.cells[heading.cellIndex]));
      if (a === null || b === null) return (a === null) - (b === null); // blanks stay last
      const numeric = typeof a === "number" && typeof b === "number";
      return sign * (numeric ? (a > b) - (a < b) : String(a).localeCompare(String(b)));
    });
    body.append(...rows);
  }

  for (const heading of sheet.querySelectorAll("th")) {
    heading.replaceChildren(element("button", {}, heading.textContent));
    heading.addEventListener("click", () => sortBy(heading));
  }
  sheet.classList.add("sortable");
  return sheet;
}

document.querySelectorAll(".sortable").forEach(sortable);
