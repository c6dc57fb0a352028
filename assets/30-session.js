/* The conversation with the server: at most one request in flight, always ending on the controls' last values.
 *
 * It is a plain request rather than a Dash callback, whose scheduling costs a slider step more than the computing does.
 */
"use strict";
{
  const { on, setProps, controls } = spacevec;
  const TICK_MS = 90; // Between batches of a run, so that the eye can follow the pile.
  const RETRY_MS = 2000;
  let spec, timer;
  let inFlight = false;
  let replies = 0;
  let stale = false;
  let refit = true;
  const run = { on: false, reset: false, pile: null };
  const shown = {};
  const element = (id) => document.getElementById(id);

  /** Return the server's reply to the controls as they stand, or nothing if it cannot be had. */
  async function ask() {
    const action = run.reset ? "reset" : run.on ? "run" : null;
    const body = JSON.stringify({ values: controls.texts, action, pile: run.pile });
    run.reset = false;
    try {
      const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
      const response = await fetch(`${spacevec.root.dataset.root}scene/${spec.page}`, options);
      return response.ok ? await response.json() : null;
    } catch {
      return null;
    }
  }

  async function send() {
    clearTimeout(timer);
    if (inFlight) return;
    const [sent, jumped] = [performance.now(), refit];
    inFlight = true;
    stale = refit = false;
    const asked = ask();
    controls.writeUrl("replaceState");
    const reply = await asked;
    element("offline").hidden = Boolean(reply);
    try {
      if (reply) await show(reply, jumped);
    } finally {
      inFlight = false;
      if (!reply) timer = setTimeout(send, RETRY_MS);
      else if (stale) send();
      else {
        element("page").ariaBusy = "false";
        if (run.on || reply.unfinished) timer = setTimeout(tick, TICK_MS - (performance.now() - sent));
      }
    }
  }

  function changed(jump) {
    stale = true;
    refit ||= jump;
    element("page").ariaBusy = "true";
    send();
  }

  /** Hand children to Dash only when they differ from what it shows. */
  function fill(id, children) {
    const text = JSON.stringify(children ?? null);
    if (text === (shown[id] ?? "null")) return;
    shown[id] = text;
    setProps(id, { children: children ?? null });
  }

  function showRun(report) {
    element("run-bar").hidden = !report;
    if (report && !run.reset) run.pile = report.pile;
    if (!report || (report.pile && report.trials >= report.goal)) run.on = false;
    run.full = report?.pile && report.trials >= report.goal;
    const paused = run.pile && report?.trials && !run.full;
    element("run-toggle").textContent = run.on ? "Pause" : paused ? "Resume" : "Run";
    if (!report) return;
    element("run-count").textContent = `${report.trials.toLocaleString("en")} trials`;
    element("run-progress").value = report.trials / report.goal;
    element("run-agreement").textContent = report.agreement.text;
    element("run-agreement").className = report.agreement.good ? "" : "departs";
  }

  function showFrame(reply) {
    for (const part of document.querySelectorAll(".group, .control")) part.hidden = reply.hidden.includes(part.id);
    for (const tab of document.querySelectorAll(".view-tab")) {
      const key = tab.id.replace("tab-", "");
      tab.hidden = !reply.tabs.includes(key);
      tab.ariaCurrent = key === reply.tab ? "true" : null;
    }
    for (const panel of document.querySelectorAll(".panel")) panel.classList.toggle("featured", panel.id === `panel-${reply.featured}`);
    controls.showErrors(reply.errors);
    controls.adjust(reply.adjustments);
    showRun(reply.run);
    for (const [key, children] of Object.entries(reply.slots)) fill(`slot-${key}`, children);
  }

  async function show(reply, jumped) {
    // Reading aloud every batch of a run would drown everything else.
    element("slot-answer").ariaLive = run.on ? "off" : null;
    showFrame(reply);
    await spacevec.panels.show(reply.panels, jumped, fill);
    element("page").dataset.replies = ++replies;
  }

  function tick() {
    if (document.hidden && run.on) document.addEventListener("visibilitychange", tick, { once: true });
    else send();
  }

  function mount(data) {
    if (!element("page")) return requestAnimationFrame(() => mount(data));
    spec = data;
    controls.mount(spec);
    spacevec.panels.mount();
    spacevec.upload.mount();
    changed(true);
  }

  on("click", "#run-toggle", (button) => {
    run.on = !run.on;
    if (run.on && run.full) run.pile = null;
    button.textContent = run.on ? "Pause" : "Resume";
    if (run.on) changed(false);
    else if (!inFlight) clearTimeout(timer);
  });
  on("click", "#run-reset", () => {
    Object.assign(run, { on: false, reset: true, pile: null });
    changed(false);
  });
  // MathJax is large, so it loads only when the equations are opened.
  on("toggle", "#equations", () => fill("equations-body", spec.equations), true);

  spacevec.session = { changed };
  window.dash_clientside = {
    ...window.dash_clientside,
    spacevec: {
      mount: (data) => (mount(data), window.dash_clientside.no_update),
      widgetsChanged: controls.widgetsChanged,
    },
  };
}
