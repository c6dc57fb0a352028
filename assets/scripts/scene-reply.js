/* Puts the server's reply on the page. */
"use strict";
{
  let replies = 0;
  let place;

  /** Mark the controls that a tour's step speaks of. */
  function showStep(step) {
    document.getElementById("page").classList.toggle("touring", Boolean(step));
    for (const control of document.querySelectorAll(".control")) {
      const isFeatured = control.classList.toggle("featured", Boolean(step?.controls.includes(control.id.replace("control-", ""))));
      if (isFeatured) control.closest("details")?.setAttribute("open", "");
    }
  }

  function showFrame(reply) {
    for (const part of document.querySelectorAll(".group, .control")) part.hidden = reply.hidden.includes(part.id);
    for (const tab of document.querySelectorAll(".view-tab")) {
      const key = tab.id.replace("tab-", "");
      tab.hidden = !reply.tabs.includes(key);
      tab.ariaCurrent = key === reply.tab ? "true" : null;
    }
    for (const panel of document.querySelectorAll(".panel")) panel.classList.toggle("featured", panel.id === `panel-${reply.featured}`);
    showStep(reply.step);
    spacevec.widgets.showErrors(reply.errors);
    spacevec.widgets.adjust(reply.adjustments);
    spacevec.run.show(reply.run);
    for (const [key, children] of Object.entries(reply.slots)) spacevec.fill(`slot-${key}`, children);
  }

  async function show(reply, jumped) {
    // Reading aloud every batch of a run would drown everything else.
    document.getElementById("slot-answer").ariaLive = spacevec.run.on ? "off" : null;
    showFrame(reply);
    // The keyboard goes on from a new step's own button.
    if (reply.step?.place !== place) document.querySelector(".tour .primary")?.focus({ preventScroll: true });
    place = reply.step?.place;
    await spacevec.panels.show(reply.panels, jumped);
    document.getElementById("page").dataset.replies = ++replies;
  }

  spacevec.reply = { show };
}
