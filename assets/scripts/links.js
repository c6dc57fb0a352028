/* The server writes links for the values that it was last sent. So a click on one waits until the page has caught up
 * with the controls, and then goes to the link as it is written afresh.
 */
"use strict";
{
  const WRITTEN_BY_SERVER = ":is(.slot:not(#slot-lesson), .body) :is(a[href], [data-set]), [data-export]";
  const LONGEST_PRESS_MS = 1000; // A press that lasts longer is no click, and must not keep a reply from the page.
  let press = Promise.resolve();
  let clicks = Promise.resolve();
  let isReplaying = false;

  const badControls = () => [...document.querySelectorAll(".control.invalid")];
  const rowText = (link) => link.closest("tr")?.textContent;

  /** Return a function that finds a link again after a reply, which may have moved it or used its element for another. */
  function finder(link) {
    const [place, label, row] = [link.closest(".slot, .panel"), link.textContent, rowText(link)];
    return () => {
      const namesakes = [...place.querySelectorAll(WRITTEN_BY_SERVER)].filter((each) => each.textContent === label);
      return namesakes.length === 1 ? namesakes[0] : namesakes.find((each) => rowText(each) === row);
    };
  }

  function postpone(link, event) {
    const [find, wereBad] = [finder(link), badControls()];
    const ctrlKey = event.ctrlKey || event.button === 1;
    const { metaKey, shiftKey } = event;
    clicks = clicks.then(async () => {
      await spacevec.requests.current();
      while (!find() && spacevec.requests.isUnfinished()) await spacevec.requests.replied();
      // The link would use a default in place of a bad value, so the user stays to see the message.
      if (badControls().some((control) => !wereBad.includes(control))) return;
      isReplaying = true;
      find()?.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true, ctrlKey, metaKey, shiftKey }));
      isReplaying = false;
    });
  }

  function clicked(event) {
    if (isReplaying || event.button > 1 || !spacevec.requests.isBehind()) return;
    const link = event.target.closest?.(WRITTEN_BY_SERVER);
    if (!link) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    postpone(link, event);
  }

  /** A press takes the focus from a box, which asks for a reply. That must not move the link from under the pointer. */
  function pressed() {
    press = new Promise((release) => {
      setTimeout(release, LONGEST_PRESS_MS);
      // The click follows the pointer's release in the same task.
      for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => setTimeout(release), { once: true });
    });
  }

  for (const type of ["click", "auxclick"]) window.addEventListener(type, clicked, true);
  spacevec.on("pointerdown", "a[href], button", pressed, true);
  spacevec.links = { released: () => press };
}
