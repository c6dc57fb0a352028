/* Leads through the course, one screen at a time, and keeps the screen on show in the address.
 *
 * A screen has an `element`. It may have `show()` to draw it, `reveal()` and `shown` for its answer, and `load(query)`
 * and `address()` for its state.
 */
"use strict";

{
  const { on, root, course } = spacevec;
  const ADDRESS_MS = 300; // Safari refuses more than a hundred writes of the address in thirty seconds.
  const TURNS = { PageDown: 1, ArrowRight: 1, PageUp: -1, ArrowLeft: -1 };
  const all = (selector) => [...document.querySelectorAll(`#course ${selector}`)];
  let screens = [];
  let current, addressTimer;
  let lastWritten = -Infinity;

  function writeAddress(method = "replaceState") {
    clearTimeout(addressTimer);
    lastWritten = performance.now();
    try {
      history[method](null, "", `?${new URLSearchParams({ step: current.element.dataset.screen, ...current.address?.() })}`);
      spacevec.places.remember();
    } catch {
      addressTimer = setTimeout(writeAddress, 1000, method);
    }
  }

  /** A first change reaches the address at once, so that a reload keeps it. Those of a drag follow a few times a second. */
  function changed() {
    const wait = lastWritten + ADDRESS_MS - performance.now();
    clearTimeout(addressTimer);
    if (wait > 0) addressTimer = setTimeout(writeAddress, wait);
    else writeAddress();
  }

  /** Each chapter's card shows one of its pictures, without the words. */
  function drawCovers() {
    for (const cover of all(".cover").filter((each) => each.checkVisibility())) {
      const step = course.steps[cover.dataset.name];
      course.parts.paint(cover, (box) => step.draw({ ...step.start, ...step.reveal }, box, true));
    }
  }

  function screenOf(element) {
    if (element.matches(".problem-page")) return new course.practice.Problem(element);
    if (element.matches(".lesson")) return new course.Lesson(element, changed);
    if (element.matches(".results")) return new course.practice.Results(element);
    return { element, show: element.matches(".contents") ? drawCovers : undefined };
  }

  const named = (name) => screens.find(({ element }) => element.dataset.screen === name) ?? screens[0];

  function open(screen) {
    current = screen;
    const { screen: name, chapter = "" } = screen.element.dataset;
    for (const { element } of screens) element.hidden = element !== screen.element;
    for (const button of all("nav [data-chapter]")) {
      button.hidden = button.dataset.chapter !== chapter;
      button.classList.toggle("current", button.dataset.step === name);
      button.ariaCurrent = button.dataset.step === name ? "step" : null;
    }
    for (const button of all("[data-move]")) button.hidden = !screens[screens.indexOf(screen) + Number(button.dataset.move)];
    document.getElementById("chapter").textContent = chapter;
    screen.show?.();
  }

  function go(screen, method) {
    if (!screen) return;
    open(screen);
    scrollTo(0, 0);
    screen.element.querySelector("h2").focus({ preventScroll: true });
    writeAddress(method);
  }

  const move = (by) => go(screens[screens.indexOf(current) + by]);

  function followAddress() {
    const query = new URLSearchParams(location.search);
    const screen = named(query.get("step"));
    if (query.has("set")) course.practice.chooseSet(query.get("set"));
    screen.load?.(query);
    open(screen);
    if (screen.shown) course.parts.bringAnswerIntoView(screen.element);
    if (query.has("step")) writeAddress();
  }

  /** A clicker has only the page keys, so on a projector Page Down reveals before it moves on. */
  function turn(key) {
    const revealsFirst = key === "ArrowRight" || (key === "PageDown" && root.dataset.present === "on");
    if (revealsFirst && current.reveal && !current.shown) current.reveal();
    else move(TURNS[key]);
  }

  /** Keys that are pressed while the page loads wait here. */
  const earlyKeys = [];

  function mount() {
    if (!document.getElementById("course")) return requestAnimationFrame(mount);
    screens = all("[data-screen]").map(screenOf);
    course.practice.mount();
    followAddress();
    earlyKeys.splice(0).forEach(turn);
    new ResizeObserver(() => current.show?.()).observe(document.getElementById("course"));
    document.addEventListener("spacevec:restyle", () => current.show?.());
  }

  function startSet(name) {
    course.practice.chooseSet(name);
    go(named("practice"), "pushState");
  }

  on("click", "#course [data-step]", (link, event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(named(link.dataset.step), "pushState");
  });
  on("click", "#course [data-move]", (button) => move(Number(button.dataset.move)));
  on("click", "#course [data-new-set]", () => startSet(String(1000 + Math.floor(9000 * Math.random()))));
  on("change", ".set input", (input) => {
    course.practice.chooseSet(input.value);
    current.show();
    writeAddress();
  });

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const isTaken = event.ctrlKey || event.metaKey || event.altKey || (key?.startsWith("Arrow") && target.matches("input, .handle"));
    if (!(key in TURNS) || isTaken || !/\/learn\/?$/.test(location.pathname)) return;
    event.preventDefault();
    if (current) turn(key);
    else earlyKeys.push(key);
  });

  // This listener comes before Dash's router, which would rebuild the whole page.
  addEventListener("popstate", (event) => {
    if (!current) return;
    event.stopImmediatePropagation();
    clearTimeout(addressTimer);
    followAddress();
  });

  course.mount = mount;
}
