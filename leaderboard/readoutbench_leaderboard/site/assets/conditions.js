// The reader's choices. They stand in the address, so that a copied link and Back keep them, and in
// the tab's storage, so that other pages take them over. An empty choice means the suite's own.
"use strict";

const chosen = {};

// It calls `show` now, and whenever one of the form's controls has changed.
function followChoices(form, show, choicesOf = ({ name, value }) => ({ [name]: value })) {
  function update(choices) {
    Object.assign(chosen, choices);
    const all = Object.fromEntries([...form.elements].map(({ name }) => [name, ""]));
    const query = new URLSearchParams({ ...all, ...chosen });
    history.replaceState(null, "", `?${query}${location.hash}`);
    withStorage((storage) => storage.setItem("choices", query));
    show();
  }

  const stored = new URLSearchParams(withStorage((storage) => storage.getItem("choices")) ?? "");
  form.addEventListener("input", ({ target }) => update(choicesOf(target)));
  form.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("pageshow", ({ persisted }) => persisted && update({}));
  form.hidden = false;
  update(Object.fromEntries([...stored, ...new URLSearchParams(location.search)]));
}

function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null; // a browser may forbid storage, and the address still has the choices
  }
}

// It selects the first of these values that the menu offers, and returns the menu's value.
function select(menu, ...wanted) {
  const offered = [...menu.options].map((option) => option.value);
  menu.value = wanted.find((value) => offered.includes(value)) ?? offered[0];
  return menu.value;
}

for (const form of document.querySelectorAll("form.suite-only")) {
  followChoices(form, () => {
    const suite = select(form.suite, chosen.suite);
    for (const part of document.querySelectorAll("[data-suite]")) part.hidden = part.dataset.suite !== suite;
  });
}
