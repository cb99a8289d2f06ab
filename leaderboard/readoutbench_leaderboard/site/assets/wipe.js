// The wipe between two conversions of one crop. Without it, the first two meet in the middle.
"use strict";

for (const wipe of document.querySelectorAll(".wipe")) {
  const [form, frame, slider] = ["form", ".frame", "input[type=range]"].map((part) => wipe.querySelector(part));
  const stock = new Map([...wipe.querySelectorAll(".stock p")].map((side) => [side.dataset.name, side]));

  const show = () => {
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

  const asked = new URLSearchParams(location.search).get("left");
  if (stock.has(asked)) {
    if (form.right.value === asked) form.right.value = form.left.value;
    form.left.value = asked;
  }
  form.addEventListener("change", show);
  slider.addEventListener("input", move);
  frame.addEventListener("pointerdown", drag);
  frame.addEventListener("pointermove", drag);
  form.hidden = slider.hidden = false;
  show();
  move();
}
