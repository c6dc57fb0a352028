/* Asks the server for the scene: at most one request in flight, always ending on the controls' last values.
 *
 * It is a plain request rather than a Dash callback, whose scheduling costs a slider step more than the computing does.
 */
"use strict";
{
  const TICK_MS = 33; // The least time between batches of a run, so that the eye can follow the pile.
  const RETRY_MS = 2000;
  const DIM_MS = 500; // A reply that comes sooner needs no sign of waiting.
  let page, timer, dimming, dragged, changedAt;
  let inFlight = false;
  let stale = false;
  let refit = true;
  let isBehind = false; // The page shows the reply to earlier values of the controls.
  let isUnfinished = false;
  const awaiting = [];
  const unsent = [];
  const element = (id) => document.getElementById(id);

  /** Return the server's reply to the controls as they stand, or nothing if it cannot be had. */
  async function ask(once) {
    const body = JSON.stringify({ values: { ...spacevec.controls.texts, ...once }, ...spacevec.run.wish() });
    try {
      const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
      const response = await fetch(`${spacevec.root.dataset.root}scene/${page}`, options);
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
    const once = unsent[0];
    const reply = await ask(once);
    element("offline").hidden = Boolean(reply);
    if (reply && once) unsent.shift();
    stale ||= unsent.length > 0;
    try {
      await spacevec.links.released();
      if (reply && !stale && spacevec.controls.set(reply.adopted).length) spacevec.address.write("replaceState");
      if (reply) await spacevec.reply.show(reply, jumped);
      if (stale && dragged) spacevec.previews.show(page);
      if (reply && !stale) caughtUp(reply);
    } finally {
      inFlight = false;
      if (!reply) timer = setTimeout(send, RETRY_MS);
      else if (stale) send();
      else if (spacevec.run.on || reply.unfinished) {
        element("page").ariaBusy = "false";
        timer = setTimeout(tick, TICK_MS - (performance.now() - sent));
      } else timer = setTimeout(rest, jumped ? 0 : spacevec.panels.REST_MS);
    }
  }

  function caughtUp(reply) {
    isBehind = false;
    isUnfinished = reply.unfinished;
    waiting(false);
    for (const resume of awaiting.splice(0)) resume();
  }

  /** Resolve when the page next shows a reply to the controls as they stand. */
  const replied = () => new Promise((resume) => awaiting.push(resume));

  /** Resolve once the page shows the reply to the controls as they stand, which it may do already. */
  const current = () => (isBehind ? replied() : Promise.resolve());

  /** The page is busy until the figures below the fold are current too. */
  async function rest() {
    const isQuiet = () => !inFlight && !stale;
    spacevec.panels.releaseAxes();
    await spacevec.panels.drawRest(isQuiet);
    if (isQuiet()) element("page").ariaBusy = "false";
  }

  /** Dim what is on show if its successor is slow to come. A delay in CSS would restyle and repaint the page at each step. */
  function waiting(isOn) {
    const { classList } = element("page");
    if (isOn) {
      dimming ??= setTimeout(() => classList.add("waiting"), DIM_MS);
      return;
    }
    clearTimeout(dimming);
    dimming = null;
    classList.toggle("waiting", false);
  }

  function changed(jump) {
    dragged = !jump;
    changedAt = performance.now();
    if (dragged) spacevec.previews.show(page);
    waiting(true);
    stale = isBehind = true;
    if (jump) spacevec.address.write("replaceState");
    else spacevec.address.writeSoon();
    refit ||= jump;
    element("page").ariaBusy = "true";
    send();
  }

  /** Add values to one request. They never reach the address, so that Back and a reload cannot repeat them. */
  function sendOnce(values) {
    unsent.push(values);
  }

  function tick() {
    if (performance.now() - changedAt > spacevec.panels.REST_MS) spacevec.panels.releaseAxes();
    if (document.hidden && spacevec.run.on) document.addEventListener("visibilitychange", tick, { once: true });
    else send();
  }

  function pause() {
    if (inFlight) return;
    clearTimeout(timer);
    rest();
  }

  function start(name) {
    page = name;
    changed(true);
  }

  spacevec.requests = {
    start,
    changed,
    sendOnce,
    pause,
    waiting,
    current,
    replied,
    isBehind: () => isBehind,
    isUnfinished: () => isUnfinished,
  };
}
