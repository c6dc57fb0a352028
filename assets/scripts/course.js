/* Runs the course: its steps, predictions, controls, grips and animation. Its state stays in the address. */
"use strict";

{
  const { on, root } = spacevec;
  const SECONDS_PER_CYCLE = 7;
  const REVEAL_MS = 1200;
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  const still = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
  let lessons = [];
  let current, frame, lastTime, addressTimer;

  function limited({ step }, key, value) {
    const slider = step.controls.find((control) => control.key === key && !control.options);
    const [low, high] = slider ? [slider.min, slider.max] : (step.limits?.[key] ?? [0, 360]);
    return Math.min(Math.max(value, low), high);
  }

  function leverMarkup({ play, reset, key, label, options, min, max, step }) {
    if (play) return '<button type="button" class="button" data-play></button>';
    if (reset) return `<button type="button" class="button" data-reset>${reset}</button>`;
    if (!options) return `<label class="lever"><span>${label}</span><output></output><input type="range" name="${key}" min="${min}" max="${max}" step="${step}"></label>`;
    const buttons = options.map((option, n) => `<button type="button" class="option" name="${key}" value="${n}">${option}</button>`);
    return `<div class="lever" role="group" aria-label="${label}"><span>${label}</span><div class="options">${buttons.join("")}</div></div>`;
  }

  function showLevers({ element, step, state, playing }) {
    for (const { play, key, options, unit, step: size } of step.controls) {
      const inputs = element.querySelectorAll(`[name="${key}"]`);
      if (play) element.querySelector("[data-play]").textContent = playing ? "Pause" : "Play";
      else if (options) inputs.forEach((button, n) => (button.ariaPressed = n === Math.round(state[key])));
      else if (key) {
        inputs[0].value = state[key];
        inputs[0].previousSibling.value = state[key].toFixed(Math.max(Math.ceil(-Math.log10(size)), 0)).replace("-", "−") + unit;
      }
    }
  }

  /** Grips are buttons over the picture, so that they keep the pointer and the focus while it is redrawn. */
  function showGrips(picture, grips) {
    grips.forEach(({ at: [x, y], text, colour, name }, n) => {
      const button = picture.children[n + 1] ?? picture.appendChild(Object.assign(document.createElement("button"), { type: "button", className: "handle", value: n, textContent: text }));
      button.ariaLabel = `${name}. Drag it, or use the arrow keys.`;
      button.style.cssText = `left:${x}px;top:${y}px;background:var(--${colour})`;
    });
  }

  function draw() {
    const { element, step, state, shown } = current;
    const picture = element.querySelector(".picture");
    const box = { x: 0, y: 0, width: picture.clientWidth, height: picture.clientHeight, em: parseFloat(getComputedStyle(picture).fontSize) };
    const { parts, caption, grips = [] } = step.draw(state, box, shown);
    current.grips = grips;
    picture.firstChild.innerHTML = parts.join("");
    picture.firstChild.ariaLabel = element.querySelector(".caption").textContent = caption;
    showGrips(picture, grips);
    showLevers(current);
    element.classList.toggle("shown", shown);
    const [page, values] = step.link(state);
    element.querySelector(".onward").href = `${root.dataset.root}${page}?${new URLSearchParams(values)}`;
  }

  function writeAddress() {
    const { state, step, shown, playing } = current;
    const moved = Object.entries(state).filter(([key, value]) => value !== step.start[key] && !(playing && key === "time"));
    const values = [["step", lessons.indexOf(current) + 1], ...(shown ? [["shown", 1]] : []), ...moved.map(([key, value]) => [key, +value.toFixed(3)])];
    history.replaceState(null, "", `?${new URLSearchParams(values)}`);
    spacevec.places.remember();
  }

  function advance(now) {
    const { state, step, playing, glide } = current;
    if (playing && step.tick) step.tick(state);
    else if (playing) state.time = (state.time + (0.36 * Math.min(now - (lastTime ?? now), 100)) / SECONDS_PER_CYCLE) % 360;
    if (glide) {
      const share = still() ? 1 : Math.min((now - (glide.began ??= now)) / REVEAL_MS, 1);
      for (const [key, to] of Object.entries(step.reveal)) state[key] = glide.from[key] + (to - glide.from[key]) * share * (2 - share);
      if (share === 1) change({ ...step.reveal });
    }
    draw();
    [lastTime, frame] = playing || current.glide ? [now, requestAnimationFrame(advance)] : [];
  }

  function redraw() {
    frame ??= requestAnimationFrame(advance);
    clearTimeout(addressTimer);
    addressTimer = setTimeout(writeAddress, 150);
  }

  /** Trying a control is a way of asking for the answer too. */
  function change(values) {
    for (const [key, value] of Object.entries(values)) current.state[key] = limited(current, key, value);
    Object.assign(current, { shown: true, glide: null });
    redraw();
  }

  function reveal() {
    const { step, state } = current;
    Object.assign(current, { shown: true, glide: step.reveal && { from: { ...state } }, playing: step.controls.some(({ play }) => play) && (!still() || !!step.tick) });
    redraw();
  }

  function open(index, focus = true) {
    current = lessons[Math.min(Math.max(index, 0), lessons.length - 1)];
    for (const { element } of lessons) element.hidden = element !== current.element;
    document.querySelectorAll("#course [data-step]").forEach((button, n) => {
      button.classList.toggle("current", lessons[n] === current);
      button.ariaCurrent = lessons[n] === current ? "step" : null;
    });
    for (const button of document.querySelectorAll("#course [data-move]")) button.disabled = !lessons[lessons.indexOf(current) + Number(button.dataset.move)];
    if (focus) current.element.querySelector("h2").focus({ preventScroll: true });
    redraw();
  }

  const move = (by) => open(lessons.indexOf(current) + by);

  function mount() {
    if (!document.getElementById("course")) return requestAnimationFrame(mount);
    lessons = [...document.querySelectorAll(".lesson")].map((element) => {
      const step = spacevec.courseSteps[element.dataset.name];
      element.querySelector(".picture").innerHTML = '<svg role="img"></svg>';
      element.querySelector(".levers").innerHTML = step.controls.map(leverMarkup).join("");
      return { element, step, state: { ...step.start }, shown: false, playing: false };
    });
    const given = new URLSearchParams(location.search);
    open((parseInt(given.get("step")) || 1) - 1, false);
    if (given.get("shown")) reveal();
    const values = Object.keys(current.state).map((key) => [key, parseFloat(given.get(key))]).filter(([, value]) => Number.isFinite(value));
    if (values.length) change(Object.fromEntries(values));
    new ResizeObserver(redraw).observe(document.getElementById("course"));
    document.addEventListener("spacevec:restyle", redraw);
  }

  on("click", "#course [data-step]", (button) => open(button.dataset.step - 1));
  on("click", "#course [data-move]", (button) => move(Number(button.dataset.move)));
  on("click", ".choices button", (button) => {
    for (const each of button.parentElement.children) each.ariaPressed = each === button;
    current.element.querySelector(".mark").textContent = button.dataset.right === "true" ? "Right. " : "Not quite. ";
    reveal();
  });
  on("click", ".levers [data-play]", () => {
    if (current.shown) current.playing = !current.playing;
    else reveal();
    redraw();
  });
  on("click", ".levers [data-reset]", () => change(current.step.start));
  on("click", ".levers .option", (button) => change({ [button.name]: Number(button.value) }));
  on("input", ".levers input", (input) => {
    if (current.step.controls.find(({ key }) => key === input.name).stops) current.playing = false;
    change({ [input.name]: Number(input.value) });
  });
  on("pointerdown", ".handle", (handle, { pointerId }) => {
    handle.setPointerCapture(pointerId);
    handle.onpointermove = ({ clientX, clientY }) => {
      const { left, top } = handle.parentElement.getBoundingClientRect();
      change(current.grips[handle.value].to([clientX - left, clientY - top]));
    };
    handle.onlostpointercapture = () => (handle.onpointermove = null);
  });

  /** A clicker has only the page keys, so on a projector Page Down reveals before it moves on. */
  function turn(by, revealsFirst) {
    if (by > 0 && revealsFirst && !current.shown) reveal();
    else move(by);
  }

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!current || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "PageDown" || key === "PageUp") turn(key === "PageDown" ? 1 : -1, root.dataset.present === "on");
    else if (key in ARROWS && target.matches(".handle")) {
      change(current.grips[target.value].by(...ARROWS[key]));
      draw();
    } else if (ARROWS[key]?.[0] && !target.matches("input")) turn(ARROWS[key][0], true);
    else return;
    event.preventDefault();
  });

  spacevec.course = { mount };
}
