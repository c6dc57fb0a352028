/* A link or button that declares keys in aria-keyshortcuts is pressed by them; in data-slide-keys, only in Present. */
"use strict";

{
  const FIELDS = "input:not([type=file]), textarea, [role=slider], [role=listbox], .dash-dropdown, .scroller";

  function declaring(attribute, key) {
    return [...document.querySelectorAll(`[${attribute}~="${CSS.escape(key)}"]`)].findLast((element) => element.checkVisibility());
  }

  function press(event) {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    // A clicker must turn the slide even if the lecturer has just moved a slider.
    const isTyping = !key.startsWith("Page") && event.target.closest?.(FIELDS);
    if (event.ctrlKey || event.metaKey || event.altKey || isTyping) return;
    const target = (spacevec.root.dataset.present === "on" && declaring("data-slide-keys", key)) || declaring("aria-keyshortcuts", key);
    if (!target) return;
    event.preventDefault();
    event.stopPropagation();
    target.click();
  }

  document.addEventListener("keydown", (event) => event.key && press(event), true);
}
