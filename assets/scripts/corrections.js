/* Tells the Classify page's server of the user's corrections, which it keeps beside the upload. */
"use strict";
{
  const { on, controls } = spacevec;

  // An empty control is filled with what the server has kept, so the server must hear that the user emptied it.
  document.addEventListener("spacevec:edit", ({ detail: keys }) => {
    const emptied = keys.filter((key) => controls.texts[key] === "");
    if (!emptied.length || !controls.declared.emptied || !controls.texts.upload) return;
    spacevec.requests.sendOnce({ emptied: [controls.texts.file, ...emptied].join(" ") });
  });

  on("change", "form.correction [name]", (field) => {
    spacevec.requests.sendOnce({ correct: [field.form.dataset.event, field.name, field.value].join(" ") });
    spacevec.requests.changed(true);
  });
  on("submit", "form.correction", (form, event) => event.preventDefault());

  on("click", "[data-reveals]", async (button) => {
    await spacevec.requests.current();
    const panel = document.getElementById(`panel-${button.dataset.reveals}`);
    await spacevec.panels.draw(panel);
    panel.scrollIntoView();
    panel.querySelector("select")?.focus({ preventScroll: true });
  });
}
