/* The masthead's switches and links, and the sheet of controls on a phone. */
"use strict";
{
  const { root, on } = spacevec;

  const phone = matchMedia("(max-width: 860px)");

  function showSwitches() {
    root.dataset.slides = root.dataset.present === "on" || phone.matches ? "on" : "off";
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

  /** The open sheet leaves the top of the screen, so the figure that it moves is brought there. */
  function toggleSheet(button) {
    const figures = [...document.querySelectorAll('.panel:not([hidden], [data-kind="body"])')].sort((a, b) => a.offsetTop - b.offsetTop);
    const watched = figures.find((panel) => panel.getBoundingClientRect().bottom > innerHeight / 4) ?? figures.at(-1);
    button.ariaExpanded = button.ariaExpanded !== "true";
    if (button.ariaExpanded === "true") watched?.scrollIntoView();
    document.dispatchEvent(new Event("spacevec:restyle"));
  }

  const masthead = document.querySelector(".masthead");
  new ResizeObserver(() => root.style.setProperty("--masthead", `${masthead.offsetHeight}px`)).observe(masthead);
  showSwitches();
  phone.addEventListener("change", showSwitches);
  on("click", "#theme-toggle", () => choose("theme", root.dataset.theme === "dark" ? "light" : "dark"));
  on("click", "#present-toggle", () => choose("present", root.dataset.present === "on" ? "off" : "on"));
  on("click", "#sheet-toggle", toggleSheet);
  on("click", ".skip", (_, event) => {
    event.preventDefault();
    document.getElementById("main").focus();
  });
  for (const link of document.querySelectorAll(".masthead nav a")) {
    if (link.pathname === location.pathname.replace(/\/$/, "")) link.setAttribute("aria-current", "page");
  }
}
