// Leaves out the columns that say nothing about the rows that are shown.
"use strict";

// Those that are `chosen` already go, and empty ones; in a `terse` table, so does one that repeats another.
function hideIdleColumns(table, chosen = () => false) {
  const headings = [...table.tHead.rows[0].cells];
  const rows = [...table.rows].filter((row) => row.cells.length === headings.length);
  const shown = rows.slice(1).filter((row) => !row.hidden);
  const seen = new Set();
  for (const { cellIndex: column } of headings) {
    const texts = shown.map((row) => row.cells[column].textContent.trim());
    const repeats = table.closest(".terse") && seen.has(texts.join("\n"));
    const idle = chosen(column) || (shown.length > 0 && (repeats || texts.every((text) => !text)));
    for (const row of rows) row.cells[column].hidden = idle;
    if (!idle) seen.add(texts.join("\n"));
  }
}

for (const table of document.querySelectorAll(".terse:not(.filtered) table")) {
  if (!table.closest("[hidden]")) hideIdleColumns(table);
}
