/* A link or button that declares keys in aria-keyshortcuts is pressed by them. */
"use strict";
document.addEventListener("keydown", (event) => {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const isTyping = event.target.closest?.("input:not([type=file]), textarea, [role=slider], [role=listbox], .dash-dropdown, .scroller");
  if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented || isTyping) return;
  const target = [...document.querySelectorAll("[aria-keyshortcuts]")].find(
    (element) => element.ariaKeyShortcuts.split(" ").includes(key) && element.checkVisibility(),
  );
  if (!target) return;
  event.preventDefault();
  target.click();
});
