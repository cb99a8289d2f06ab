// The wipe between two conversions of one crop. Without it, the first converter and the original meet in the middle.
"use strict";

for (const wipe of document.querySelectorAll(".wipe")) {
  const [form, frame, slider] = ["form", ".frame", "input[type=range]"].map((part) => wipe.querySelector(part));
  const stock = new Map([...wipe.querySelectorAll(".stock p")].map((side) => [side.dataset.name, side]));

  const first = form.left.value;
  const show = () => {
    select(form.left, chosen.left === "original" ? "" : chosen.left || first, first);
    select(form.right, chosen.right);
    select(form.show, chosen.show);
    for (const hand of ["left", "right"]) {
      const side = stock.get(form[hand].value);
      frame.querySelector(`.${hand}`).src = side.dataset[form.show.value];
      wipe.querySelector(`.captions .${hand}`).replaceChildren(...side.cloneNode(true).childNodes);
    }
  };
  const move = () => frame.style.setProperty("--split", `${slider.value}%`);
  const drag = (event) => {
    if (!event.buttons) return;
    const box = frame.getBoundingClientRect();
    slider.value = (100 * (event.clientX - box.left)) / box.width;
    move();
  };

  // An empty choice on the left would mean the first converter.
  followChoices(form, show, ({ name, value }) => ({ [name]: name === "left" ? value || "original" : value }));
  slider.addEventListener("input", move);
  frame.addEventListener("pointerdown", drag);
  frame.addEventListener("pointermove", drag);
  slider.hidden = false;
  move();
}
