// Search, in an index that is loaded at the first use. It never turns text into markup.
"use strict";

(() => {
  const MOST_HITS = 12;
  const root = new URL("..", document.currentScript.src);
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const input = make("input", { type: "search", placeholder: "Search", ariaLabel: "Search" });
  const hits = make("div", { className: "hits", ariaLive: "polite" });
  const form = make("form", { className: "search", role: "search" });

  // Every word must occur. One in a heading counts most, and more if it is a whole word there.
  function score([, title, heading, text], words) {
    const [named, all] = [heading, `${title} ${heading} ${text}`].map((each) => each.toLowerCase());
    if (!words.every((word) => all.includes(word))) return 0;
    const whole = named.split(/[\s(),:]+/);
    const worth = (word) =>
      20 * named.includes(`(${word})`) + 10 * whole.includes(word) + 10 * named.includes(word) +
      Math.min(all.split(word).length - 1, 5);
    return words.reduce((sum, word) => sum + worth(word), 0);
  }

  function hit([address, title, heading, text], word) {
    const start = Math.max(text.toLowerCase().indexOf(word) - 40, 0);
    const link = make("a", { href: new URL(address, root) });
    link.append(
      make("b", { textContent: title === heading ? title : `${title}: ${heading}` }),
      make("small", { textContent: `${start ? "…" : ""}${text.slice(start, start + 130)}…` }),
    );
    return link;
  }

  function show() {
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (!words.length || !window.searchIndex) return hits.replaceChildren();
    const scored = window.searchIndex.map((section) => [score(section, words), section]);
    const best = scored.filter(([worth]) => worth).sort(([a], [b]) => b - a).slice(0, MOST_HITS);
    hits.replaceChildren(...best.map(([, section]) => hit(section, words[0])));
    if (!best.length) hits.append(make("p", { textContent: "No page has all of these words." }));
  }

  const load = () => document.head.append(make("script", { src: new URL("assets/search-index.js", root), onload: show }));
  input.addEventListener("focus", load, { once: true });
  input.addEventListener("input", show);
  hits.addEventListener("mousedown", (event) => event.preventDefault()); // Safari would close the list before the click
  hits.addEventListener("click", () => document.activeElement.blur());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    hits.querySelector("a")?.click();
  });
  form.append(input, hits);
  document.querySelector(".md-header__inner").append(form);
})();
