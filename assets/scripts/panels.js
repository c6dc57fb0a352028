/* Shows a reply's panels. One that is off screen is drawn only when it scrolls into view. */
"use strict";
{
  const { resolveColours } = spacevec;
  const KINDS = ["figure", "svg", "animation"];
  const latest = new Map();

  function onScreen(panel) {
    const { top, bottom } = panel.getBoundingClientRect();
    return !panel.hidden && top < innerHeight - 40 && bottom > 0;
  }

  async function draw(panel, force = false) {
    const entry = latest.get(panel);
    if (!entry || !(force || onScreen(panel) || !entry.seen)) return;
    const { content } = entry;
    const canvas = panel.querySelector(".canvas");
    const key = panel.id.replace("panel-", "");
    spacevec.reply.fill(`body-${key}`, content.body);
    spacevec.reply.fill(`note-${key}`, content.note);
    entry.seen = true;
    const narrow = canvas.classList.toggle("narrow", Boolean(content.narrow) && canvas.clientWidth < 36 * spacevec.rem());
    const picture = narrow ? content.narrow : KINDS.map((kind) => content[kind]).find(Boolean);
    const look = JSON.stringify([picture, canvas.clientWidth, canvas.clientHeight * !!content.figure, { ...spacevec.root.dataset }]);
    if (!picture || look === entry.look || !(force || onScreen(panel))) return;
    const { refit } = entry;
    Object.assign(entry, { look, refit: false });
    if (content.figure) await spacevec.figures.draw(canvas, picture, refit);
    else if (content.animation) spacevec.animation.draw(canvas, picture);
    // A diagram scrolls sideways on a phone, so the keyboard must be able to reach it.
    else Object.assign(canvas, { innerHTML: resolveColours(picture), tabIndex: 0 });
  }

  const drawAll = (force) => Promise.all([...latest.keys()].map((panel) => panel.hidden || draw(panel, force)));

  async function show(contents, refit) {
    const keys = Object.keys(contents);
    for (const panel of document.querySelectorAll(".panel")) {
      const key = panel.id.replace("panel-", "");
      const content = contents[key];
      const entry = latest.get(panel) ?? {};
      panel.hidden = !content;
      if (!content) continue;
      panel.style.order = keys.indexOf(key);
      panel.dataset.kind = KINDS.find((kind) => content[kind]) ?? "body";
      latest.set(panel, Object.assign(entry, { content, refit: refit || entry.refit, seen: entry.seen && !refit }));
    }
    await drawAll(false);
  }

  let frame;
  function redraw() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => drawAll(false));
  }

  function mount() {
    if (!document.querySelector(".page-home")) spacevec.figures.load();
    new ResizeObserver(redraw).observe(document.querySelector(".panels"));
  }

  window.addEventListener("scroll", redraw, { passive: true });
  window.addEventListener("resize", redraw);
  window.addEventListener("beforeprint", () => drawAll(true));
  document.addEventListener("spacevec:restyle", redraw);

  spacevec.panels = { mount, show, draw, content: (panel) => latest.get(panel).content };
}
