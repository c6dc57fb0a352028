/* The masthead's switches and links, and the sheet of controls on a phone. */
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
}
