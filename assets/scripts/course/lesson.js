/* Runs one step of a chapter: its prediction, controls, grips and animation. A step is made of these:
 *
 *   start, reveal   The numbers that it starts from, and those that change when the answer is shown.
 *   controls        At most two: Play, a reset button, a slider or a row of options.
 *   ranges          The min, max and step of each number that only a grip moves.
 *   draw            Gives the picture's parts, its caption, and its grips, which can be dragged or moved by key.
 *   explain         Gives the sentences about the same state as the picture.
 *   link            Gives the page and the query that open this case in full.
 *   tick            Takes the place of the running time while the step plays.
 */
"use strict";

{
  const { fixed } = spacevec.course.words;
  const { element, write, showFigure, markChoice, markOutcome, bringAnswerIntoView, linkTo } = spacevec.course.parts;
  const MS_PER_CYCLE = 7000;
  const LONGEST_FRAME_MS = 100; // After a pause, time goes on from where it was.
  const REVEAL_MS = 1200;
  const TIME = { min: 0, max: 360, step: 1 };
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  const still = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
  const decimalsOf = (step) => Math.max(Math.ceil(-Math.log10(step)), 0);

  function leverMarkup({ play, reset, key, label, options, min, max, step }) {
    if (play) return '<button type="button" class="button" data-play></button>';
    if (reset) return `<button type="button" class="button" data-reset>${reset}</button>`;
    if (!options) return `<label class="lever"><span>${label}</span><output aria-live="off"></output><input type="range" name="${key}" min="${min}" max="${max}" step="${step}"></label>`;
    const buttons = options.map((option, n) => `<button type="button" class="option" name="${key}" value="${min + n * step}">${option}</button>`);
    return `<div class="lever" role="group" aria-label="${label}"><span>${label}</span><div class="options">${buttons.join("")}</div></div>`;
  }

  class Lesson {
    shown = false;
    playing = false;
    /** While the answer is being revealed: the state that it moves from and to, and when it began. */
    glide = null;

    /** `changed` is called whenever the lesson's address changes. */
    constructor(section, changed) {
      Object.assign(this, { element: section, changed, step: spacevec.course.steps[section.dataset.name] });
      this.state = { ...this.step.start };
      this.find(".levers").innerHTML = this.step.controls.map(leverMarkup).join("");
      this.listen();
    }

    find(selector) {
      return this.element.querySelector(selector);
    }

    listen() {
      const { step } = this;
      const on = (type, selector, handler) => spacevec.on(type, `.lesson[data-name="${this.element.dataset.name}"] ${selector}`, handler);
      on("click", ".choices button", (button) => this.choose(button));
      on("click", "[data-play]", () => {
        if (!this.shown) return this.reveal();
        this.playing = !this.playing;
        this.update();
      });
      on("click", "[data-reset]", () => this.change(step.start));
      on("click", ".option", (button) => this.change({ [button.name]: Number(button.value) }));
      on("input", "input", (input) => {
        if (step.controls.find(({ key }) => key === input.name).stops) this.playing = false;
        this.change({ [input.name]: Number(input.value) });
      });
      on("pointerdown", ".handle", (handle, { pointerId }) => {
        handle.setPointerCapture(pointerId);
        handle.onpointermove = ({ clientX, clientY }) => {
          const { left, top } = handle.parentElement.getBoundingClientRect();
          this.change(this.grips[handle.value].to([clientX - left, clientY - top]));
        };
      });
      // Scrolling waits for the end of a drag, so that nothing moves from under a finger.
      on("lostpointercapture", ".handle", (handle) => {
        handle.onpointermove = null;
        if (this.shown) bringAnswerIntoView(this.element);
      });
      on("change", "input", () => bringAnswerIntoView(this.element));
      on("keydown", ".handle", (handle, event) => {
        if (!(event.key in ARROWS) || event.altKey || event.metaKey) return;
        event.preventDefault();
        this.change(this.grips[handle.value].by(...ARROWS[event.key]));
        this.draw();
      });
    }

    /** Each number keeps to its control's steps, so that the figure shows exactly the value that is printed. */
    set(values) {
      const ranges = [...this.step.controls, ...(this.step.ranges ?? [])];
      for (const [key, value] of Object.entries(values)) {
        const { min, max, step } = ranges.find((range) => range.key === key) ?? TIME;
        const steps = Math.round((Math.min(Math.max(value, min), max) - min) / step);
        this.state[key] = Number((min + steps * step).toFixed(decimalsOf(step)));
      }
    }

    /** Trying a control is a way of asking for the answer too. The figure then leaves the question, so the mark goes. */
    change(values) {
      this.set(values);
      if (this.step.tick && !this.shown) this.playing = true;
      Object.assign(this, { shown: true, glide: null });
      markOutcome(this.element, null, "");
      this.update();
    }

    choose(button) {
      const right = this.find('.choices [data-right="true"]');
      markChoice(this.element, [...button.parentElement.children].indexOf(button));
      markOutcome(this.element, button === right, button === right ? "Right. " : `Not quite. The answer is “${right.textContent}”. `);
      this.reveal();
    }

    /** Move to the case that the question asks about, whatever was tried before. */
    reveal() {
      const { step, state } = this;
      const to = Object.fromEntries(Object.entries({ ...step.start, ...step.reveal }).filter(([key]) => key !== "time"));
      Object.assign(this, { shown: true, glide: { from: { ...state }, to }, playing: this.playsOnItsOwn() });
      this.update();
      bringAnswerIntoView(this.element);
    }

    playsOnItsOwn() {
      return this.step.controls.some(({ play }) => play) && (!still() || Boolean(this.step.tick));
    }

    /** Take the state from an address. One that gives no number, but says `shown`, means the question's own case. */
    load(query) {
      const { start, reveal } = this.step;
      const given = Object.keys(start).map((key) => [key, parseFloat(query.get(key))]).filter(([, value]) => Number.isFinite(value));
      if (!given.length && !query.get("shown")) return;
      this.set({ ...start, ...(given.length ? Object.fromEntries(given) : reveal) });
      Object.assign(this, { shown: true, playing: this.playsOnItsOwn() && !query.has("time") });
    }

    address() {
      const { start, reveal = {} } = this.step;
      if (!this.shown) return {};
      const state = Object.entries({ ...this.state, ...this.glide?.to });
      const needed = state.filter(([key, value]) => (key === "time" ? !this.playing : value !== start[key] || key in reveal));
      return { shown: 1, ...Object.fromEntries(needed.map(([key, value]) => [key, Number(value.toFixed(3))])) };
    }

    update() {
      this.changed();
      this.show();
    }

    show() {
      this.frame ??= requestAnimationFrame((now) => this.advance(now));
    }

    advance(now) {
      const elapsed = Math.min(now - (this.lastTime ?? now), LONGEST_FRAME_MS);
      [this.frame, this.lastTime] = [null, now];
      if (this.element.hidden) return;
      if (this.playing && this.step.tick) this.step.tick(this.state);
      else if (this.playing) this.state.time = (this.state.time + (360 * elapsed) / MS_PER_CYCLE) % 360;
      if (this.glide) this.glideOn(now);
      this.draw();
      if (this.playing || this.glide) this.show();
    }

    glideOn(now) {
      const { from, to } = this.glide;
      const share = still() ? 1 : Math.min((now - (this.glide.began ??= now)) / REVEAL_MS, 1);
      const eased = share * (2 - share);
      this.set(Object.fromEntries(Object.keys(to).map((key) => [key, from[key] + (to[key] - from[key]) * eased])));
      if (Object.keys(to).every((key) => this.state[key] === to[key])) this.glide = null;
    }

    draw() {
      const { step, state, shown } = this;
      this.element.classList.toggle("shown", shown);
      const { grips = [] } = showFigure(this.element, (box) => step.draw(state, box, shown));
      write(this.find(".explanation"), shown ? step.explain(state) : "");
      this.find(".outcome").ariaBusy = Boolean(this.glide);
      this.find(".onward").href = linkTo(step.link(state));
      this.showGrips(grips);
      this.showLevers();
    }

    /** Grips are buttons over the picture, so that they keep the pointer and the focus while it is redrawn. */
    showGrips(grips) {
      const picture = this.find(".picture");
      this.grips = grips;
      grips.forEach(({ at: [x, y], text, colour, name }, n) => {
        const button = picture.children[n + 1] ?? picture.appendChild(element("button", { type: "button", className: "handle", value: n, textContent: text }));
        button.ariaLabel = `${name}. Drag it, or use the arrow keys.`;
        button.style.cssText = `left:${x}px;top:${y}px;background:var(--${colour})`;
      });
    }

    showLevers() {
      for (const { play, key, options, unit, step } of this.step.controls) {
        const inputs = this.element.querySelectorAll(`[name="${key}"]`);
        if (play) write(this.find("[data-play]"), this.playing ? "Pause" : "Play");
        else if (options) inputs.forEach((button) => (button.ariaPressed = Number(button.value) === this.state[key]));
        else if (key) {
          inputs[0].value = this.state[key];
          inputs[0].previousSibling.value = fixed(this.state[key], decimalsOf(step)) + unit;
        }
      }
    }
  }

  spacevec.course.Lesson = Lesson;
}
