// The front page: the leaders, a plot, and what they show in a few sentences.
"use strict";

(() => {
  const MOST_BESIDE = 3;
  const MOST_DRAWN = 8;
  const isEstablished = (row) => !row.role;
  const named = (row) => (row.full ? `${row.full} (${row.technique})` : row.technique);

  // A division that has only baselines is no choice, unless there is no other.
  function contested(view) {
    const found = view.divisions.filter((rows) => rows.some((row) => !row.baseline));
    return found.length ? found : view.divisions;
  }

  function leaders(view) {
    const divisions = contested(view);
    const isForPixels = divisions.every(([{ division }]) => division === "pixel-parallel");
    const best = view.inOrder(divisions.flatMap((rows) => rows.filter(isEstablished).slice(0, isForPixels ? 3 : 1)));
    const others = divisions.flat().filter((row) => !best.includes(row));
    const beside = [...others.filter((row) => view.suite.own.includes(row.technique)), ...others.filter((row) => row.role === "proposal")];
    return [...best, ...[...new Set(beside)].slice(0, MOST_BESIDE)];
  }

  function leadersTable(view, rows) {
    const told = (row) => [
      nameOf(row, view), small(row.hardware && `It needs ${row.hardware}.`), small(row.role && `It is ${row.standing}.`),
    ];
    const columns = [
      [`The best of each kind in the suite ${view.suite.name}, with ${demandOf(view)}`, told, "name remarks"],
      [`${view.suite.rankBy} a pixel`, (row) => figure(row.cost_at_tier)],
      ["frame rate", (row) => times(row.gain), "number gain"],
    ];
    const apart = !view.isOnOneAxis && contested(view).length > 1;
    return [
      table(columns, rows, (row) => ({ "data-leader": row.technique, class: row.role && "aside" })),
      element("p", {}, small([
        "The frame rate is relative to a plain single-slope ramp that steps one code a clock.",
        apart && " In this suite a clock is not equally long for every kind, so compare only within a kind.",
      ])),
    ];
  }

  // After the leaders, the divisions take turns, or the fastest one would fill the plot.
  function worthDrawing(view, first) {
    const divisions = contested(view).map((rows) => rows.filter((row) => row.role !== "control"));
    const inTurn = divisions.flatMap((rows) => rows.map((row, at) => [at, row])).sort(([a], [b]) => a - b);
    const drawn = [...new Set([...first, ...inTurn.map(([, row]) => row)])].filter((row) => !row.baseline);
    return [...view.inOrder(drawn.slice(0, MOST_DRAWN)), ...view.divisions.flat().filter((row) => row.baseline)];
  }

  function* sentences(view) {
    const gives = (row) => (view.suite.rankBy ? `${figure(row.cost_at_tier)} ${view.suite.rankBy} a pixel` : `${times(row.gain)} the frame rate`);
    for (const [first, ...rest] of contested(view)) {
      const close = rest.filter((row) => row.rank === 1 && first.rank === 1);
      const next = close.length ? ` On other scenes, ${close.map(named).join(" or ")} could lead.` : rest.length ? ` The next is ${named(rest[0])}, with ${gives(rest[0])}.` : "";
      yield `In the division ${first.division}, ${catalogue.divisions[first.division].replace(/^./, (letter) => letter.toLowerCase())} The leader is ${named(first)}, with ${gives(first)}.${next}`;
    }
    for (const rows of view.divisions) {
      for (const row of rows.filter((each) => each.role === "proposal")) yield aboutProposal(row, rows, view);
      const plain = rows.find((row) => row.baseline && row.speedup_at_tier > 1);
      if (plain) yield `A plain ramp with a coarser step already gives ${gives(plain)}.`;
    }
    const ranked = view.divisions.flat();
    for (const row of ranked) {
      const simpler = ranked.find((each) => each.technique === row.simpler);
      if (simpler?.speedup_at_tier > row.speedup_at_tier) yield aboutMechanism(row, simpler, view);
    }
  }

  function aboutProposal(proposal, rows, view) {
    const rivals = [["the best published converter of its division", rows.find(isEstablished)], ["the best reference point", rows.find((row) => row.role === "control")]]
      .filter(([, rival]) => rival && !view.suite.rankBy);
    const compared = rivals.map(([what, rival]) => {
      const lead = Math.round(100 * (proposal.speedup_at_tier / rival.speedup_at_tier - 1));
      return ` Its speed-up is ${Math.abs(lead)}% ${lead < 0 ? "below" : "above"} that of ${what}, ${named(rival)}.`;
    });
    const quieter = rivals.map(([, rival]) => rival).filter((rival) => proposal["row-noise"] > rival["row-noise"]);
    const stripes = quieter.length ? ` It has more row noise than ${quieter.map((rival) => rival.technique).join(" and ")}. The eye sees row noise as stripes.` : "";
    return `${named(proposal)} is ${proposal.standing}.${compared.join("")}${stripes}`;
  }

  function aboutMechanism(row, simpler, { circuit }) {
    const waits = circuit.latency && row.mechanism === "look-ahead" ? `, because it waits ${circuit.latency} clocks and more at every look` : "";
    return `${named(row)} gains nothing from its ${row.mechanism} here. Its speed-up is ${times(row.speedup_at_tier)}${waits}. ` +
      `Without that mechanism it becomes ${named(simpler)}, which gives ${times(simpler.speedup_at_tier)}. ${row.whereItPays}`;
  }

  followConditions((view) => {
    const first = leaders(view);
    const width = Math.max(document.querySelector(".picture").clientWidth, 320);
    fill(".best", first.length ? leadersTable(view, first) : element("p", {}, "No converter is ranked under these conditions."));
    fill(".picture", first.length && speedAgainstQuality(view, worthDrawing(view, first), "Frame rate against image quality", width));
    const told = element("ul", {}, [...sentences(view)].map((sentence) => element("li", {}, sentence)));
    fill(".story", conditionsInWords(view), told, element("p", {}, small(view.suite.about)));
    fill(".order", everyConverter(view, mainColumns(view)), absentees(view));
  });
})();
