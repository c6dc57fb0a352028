/* Shows a reply's panels. One that is off screen is marked stale, and drawn once the page is at rest. */
"use strict";
{
  const { resolveColours } = spacevec;
  const KINDS = ["figure", "svg", "animation"];
  const REST_MS = 250;
  const latest = new Map();

  function onScreen(panel) {
    const { top, bottom } = panel.getBoundingClientRect();
    return !panel.hidden && top < innerHeight - 60 && bottom > 0;
  }

  /** Return whether anything had to be drawn. */
  async function draw(panel) {
    const entry = latest.get(panel);
    if (!entry || panel.hidden) return false;
    const { content, refit } = entry;
    const canvas = panel.querySelector(".canvas");
    const key = panel.id.replace("panel-", "");
    spacevec.fill(`body-${key}`, content.body);
    spacevec.fill(`note-${key}`, content.note);
    const narrow = canvas.classList.toggle("narrow", Boolean(content.narrow) && canvas.clientWidth < 36 * spacevec.rem());
    const picture = narrow ? content.narrow : KINDS.map((kind) => content[kind]).find(Boolean);
    const look = JSON.stringify([picture, canvas.clientWidth, content.svg ? 0 : canvas.clientHeight, { ...spacevec.root.dataset }]);
    const isNew = Boolean(picture) && look !== entry.look;
    if (isNew) {
      Object.assign(entry, { look, refit: false });
      if (content.figure) await spacevec.figures.draw(canvas, picture, refit);
      else if (content.animation) spacevec.animation.draw(canvas, picture);
      // A diagram scrolls sideways on a phone, so the keyboard must be able to reach it.
      else Object.assign(canvas, { innerHTML: resolveColours(picture), tabIndex: 0 });
    }
    if (entry.content === content) panel.classList.remove("stale");
    return isNew;
  }

  const drawVisible = () => Promise.all([...latest.keys()].filter(onScreen).map(draw));

  /** Draw the rest, one at a time, for as long as `isWanted` holds. */
  async function drawRest(isWanted = () => true) {
    for (const panel of latest.keys()) {
      if (isWanted() && (await draw(panel))) await new Promise((done) => setTimeout(done));
    }
  }

  /** Have the figures that no longer fill their axes fitted afresh when they are next drawn. */
  function releaseAxes() {
    for (const [panel, entry] of latest) {
      const { figure } = entry.content;
      if (figure && spacevec.figures.isLoose(panel.querySelector(".canvas"), figure)) Object.assign(entry, { look: null, refit: true });
    }
  }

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
      panel.classList.add("stale");
      latest.set(panel, Object.assign(entry, { content, refit: refit || entry.refit }));
    }
    await drawVisible();
  }

  let frame, timer;

  function redraw() {
    cancelAnimationFrame(frame);
    clearTimeout(timer);
    frame = requestAnimationFrame(drawVisible);
    timer = setTimeout(drawRest, REST_MS, () => document.getElementById("page")?.ariaBusy === "false");
  }

  function mount() {
    if (!document.querySelector(".page-home")) spacevec.figures.load();
    new ResizeObserver(redraw).observe(document.querySelector(".panels"));
  }

  window.addEventListener("scroll", redraw, { passive: true });
  window.addEventListener("resize", redraw);
  window.addEventListener("beforeprint", () => [...latest.keys()].forEach(draw));
  document.addEventListener("spacevec:restyle", redraw);

  spacevec.panels = { mount, show, draw, drawRest, releaseAxes, REST_MS, content: (panel) => latest.get(panel).content };
}
