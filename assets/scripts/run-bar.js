/* Run, Pause and Reset. The trials pile up here, and go to the server and back with each request. */
"use strict";
{
  const { on } = spacevec;
  const BLANK_SCREEN_KEYS = "b ."; // What a clicker's third button sends.
  const run = { on: false, reset: false, pile: null };
  const element = (id) => document.getElementById(id);

  /** Return what the next request asks of the pile. */
  function wish() {
    const action = run.reset ? "reset" : run.on ? "run" : null;
    run.reset = false;
    return { action, pile: run.pile };
  }

  function show(report) {
    element("run-bar").hidden = !report;
    if (report && !run.reset) run.pile = report.pile;
    if (!report || (report.pile && report.trials >= report.goal)) run.on = false;
    run.full = report?.pile && report.trials >= report.goal;
    element("run-bar").classList.toggle("begun", run.on || Boolean(run.pile && report?.trials));
    element("run-toggle").dataset.slideKeys = BLANK_SCREEN_KEYS;
    const paused = run.pile && report?.trials && !run.full;
    element("run-toggle").textContent = run.on ? "Pause" : paused ? "Resume" : "Run";
    if (!report) return;
    element("run-count").textContent = `${report.trials.toLocaleString("en")} trials`;
    element("run-progress").value = report.trials / report.goal;
    element("run-agreement").textContent = report.agreement.text;
    element("run-agreement").className = report.agreement.good ? "" : "departs";
  }

  on("click", "#run-toggle", (button) => {
    run.on = !run.on;
    if (run.on && run.full) run.pile = null;
    button.textContent = run.on ? "Pause" : "Resume";
    if (run.on) spacevec.requests.changed(false);
    else spacevec.requests.pause();
  });
  on("click", ".run-cue", () => element("run-toggle").click());
  on("click", "#run-reset", () => {
    Object.assign(run, { on: false, reset: true, pile: null });
    spacevec.requests.changed(false);
  });

  spacevec.run = {
    wish,
    show,
    get on() {
      return run.on;
    },
  };
}
