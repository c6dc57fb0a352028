/* A link or button that declares keys in aria-keyshortcuts is pressed by them; in data-slide-keys, only in Present. */
"use strict";

{
  const FIELDS = "input:not([type=file]), textarea, [role=slider], [role=listbox], .dash-dropdown, .scroller";
  let lastPress = Promise.resolve();
  let waitingPresses = 0;

  function declaring(attribute, key) {
    return [...document.querySelectorAll(`[${attribute}~="${CSS.escape(key)}"]`)].findLast((element) => element.checkVisibility());
  }

  const targetOf = (key) => (spacevec.root.dataset.present === "on" && declaring("data-slide-keys", key)) || declaring("aria-keyshortcuts", key);

  /** Each reply says where the next press leads, so a press waits for the reply to the one before it. */
  async function pressAfter(earlier, key) {
    waitingPresses++;
    await earlier;
    await spacevec.requests.current();
    targetOf(key)?.click();
    await spacevec.requests.current();
    waitingPresses--;
  }

  function press(event) {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const isPageKey = key.startsWith("Page");
    // A clicker must turn the slide even if the lecturer has just moved a slider.
    const isTyping = !isPageKey && event.target.closest?.(FIELDS);
    if (event.ctrlKey || event.metaKey || event.altKey || isTyping) return;
    // The first slide has no Back, but the slide that is on its way has.
    if (!targetOf(key) && !(isPageKey && waitingPresses)) return;
    event.preventDefault();
    event.stopPropagation();
    // A key that is held down would pile up presses which go on after it is let go.
    if (!(event.repeat && waitingPresses)) lastPress = pressAfter(lastPress, key);
  }

  document.addEventListener("keydown", (event) => event.key && press(event), true);
}
