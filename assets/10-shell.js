/* The masthead's switches, pop-ups and tooltips. */
"use strict";
{
  const { root, on } = spacevec;

  function showSwitches() {
    document.getElementById("theme-toggle").textContent = root.dataset.theme === "dark" ? "Light" : "Dark";
    document.getElementById("present-toggle").setAttribute("aria-pressed", root.dataset.present === "on");
  }

  function choose(name, value) {
    root.dataset[name] = value;
    try {
      localStorage.setItem(`spacevec-${name}`, value);
    } catch {
      // Storage is off; the choice still holds for this page.
    }
    showSwitches();
    document.dispatchEvent(new Event("spacevec:restyle"));
  }

  showSwitches();
  on("click", "#theme-toggle", () => choose("theme", root.dataset.theme === "dark" ? "light" : "dark"));
  on("click", "#present-toggle", () => choose("present", root.dataset.present === "on" ? "off" : "on"));
  on("click", "#sheet-toggle", (button) => button.setAttribute("aria-expanded", button.ariaExpanded !== "true"));
  on("click", ".skip", (_, event) => {
    event.preventDefault();
    document.getElementById("main").focus();
  });
  for (const link of document.querySelectorAll(".masthead nav a")) {
    if (link.pathname === location.pathname.replace(/\/$/, "")) link.setAttribute("aria-current", "page");
  }

  const tip = document.getElementById("tip");

  function showTip(element) {
    tip.textContent = element.dataset.tip;
    tip.hidden = false;
    element.setAttribute("aria-describedby", "tip");
    const anchor = element.getBoundingClientRect();
    tip.style.left = "0";
    const below = anchor.bottom + 6 + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(8, Math.min(anchor.left, innerWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${below ? anchor.bottom + 6 : anchor.top - 6 - tip.offsetHeight}px`;
  }

  const hideTip = () => (tip.hidden = true);
  for (const type of ["mouseover", "focusin", "click"]) on(type, "[data-tip]", showTip);
  for (const type of ["mouseout", "focusout"]) on(type, "[data-tip]", hideTip);
  document.addEventListener("wheel", hideTip, { passive: true });

  function closePopups(except) {
    for (const popup of document.querySelectorAll(".popup[open]")) popup.open = popup === except;
  }

  document.addEventListener("click", (event) => closePopups(event.target.closest(".popup > summary")?.parentElement));
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    hideTip();
    closePopups();
  });
}
