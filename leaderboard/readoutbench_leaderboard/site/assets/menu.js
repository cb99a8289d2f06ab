// The theme opens its menu by a label, which the keyboard cannot reach.
"use strict";

(() => {
  const [button, drawer] = [".md-header__button[for=__drawer]", "#__drawer"].map((part) => document.querySelector(part));
  const show = () => button.setAttribute("aria-expanded", drawer.checked);
  Object.assign(button, { tabIndex: 0, role: "button", ariaLabel: "Menu" });
  button.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    event.stopPropagation(); // or the theme would click it a second time
    drawer.click();
    const links = [...document.querySelectorAll(".md-nav--primary a.md-nav__link")];
    if (drawer.checked) links.find((link) => link.offsetParent)?.focus();
  });
  addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || !drawer.checked) return;
    drawer.click();
    button.focus();
  });
  drawer.addEventListener("change", show);
  show();
})();
