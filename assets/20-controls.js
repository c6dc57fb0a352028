/* The controls' texts, kept in step with their widgets and with the URL. */
"use strict";
{
  const { on, setProps } = spacevec;
  let controls = {};
  const texts = {};
  // The last value that each widget is known to hold, to tell a user's change from the echo of our own.
  const held = {};
  const owners = {};
  const adjusted = {};
  let touched;

  function query() {
    const changed = Object.entries(texts).filter(([key, text]) => text !== controls[key].default);
    return new URLSearchParams(changed).toString().replaceAll("%2C", ",");
  }

  let urlTimer;
  function writeUrl(method) {
    clearTimeout(urlTimer);
    const search = query() && `?${query()}`;
    try {
      if (search !== location.search) history[method](null, "", location.pathname + search);
    } catch {
      // Safari refuses more than a few writes a second.
      urlTimer = setTimeout(writeUrl, 1000, method);
    }
  }

  function setWidget(id, value) {
    if (held[id] === value) return;
    held[id] = value;
    setProps(id, { value });
  }

  function showSlider(key) {
    const { id, slider, log, unit } = controls[key];
    const value = texts[key] === "" ? adjusted[key]?.value : Number(texts[key].replace("−", "-"));
    if (!slider || !Number.isFinite(value)) return;
    const { min, max } = { ...slider, ...adjusted[key] };
    setWidget(`${id}-slider`, Math.min(Math.max(log ? Math.log10(Math.max(value, 1e-300)) : value, min), max));
    thumb(key)?.setAttribute("aria-valuetext", `${value} ${unit}`);
  }

  function showOptions(key) {
    const options = [...document.querySelectorAll(`#control-${key} .option`)];
    const chosen = options.some(({ value }) => value === texts[key]) ? texts[key] : controls[key].default;
    for (const option of options) option.setAttribute("aria-pressed", option.value === chosen);
  }

  const thumb = (key) => document.querySelector(`#control-${key} [role=slider]`);

  /** Take new texts. A jump, unlike a drag, lets the axes refit; a navigation also makes a history entry. */
  function change(changes, { jump = false, navigate = false } = {}) {
    if (navigate) writeUrl("replaceState");
    for (const [key, text] of Object.entries(changes)) {
      if (!Object.hasOwn(controls, key) || texts[key] === text) continue;
      texts[key] = text;
      if (controls[key].id) setWidget(controls[key].id, text);
      showSlider(key);
      showOptions(key);
    }
    if (navigate) writeUrl("pushState");
    spacevec.session.changed(jump || navigate);
  }

  function load(search, options) {
    const given = new URLSearchParams(search);
    const entries = Object.entries(controls).map(([key, control]) => [key, given.get(key) ?? control.default]);
    change(Object.fromEntries(entries), options);
  }

  function widgetsChanged() {
    for (const { id, value } of window.dash_clientside.callback_context.inputs_list) {
      const key = owners[id];
      if (key === undefined || held[id] === value) continue;
      held[id] = value;
      // A menu empties itself while its options are on their way; `adjust` puts the value back.
      if (value === null || value === undefined) continue;
      const control = controls[key];
      if (id === control.id) {
        change({ [key]: value.trim() }, { jump: true });
        continue;
      }
      // A slider also reports when a new range pushes it along, which is not the user's doing.
      if (touched !== `control-${key}`) continue;
      const number = Number(control.log ? (10 ** value).toPrecision(3) : value.toPrecision(10));
      texts[key] = String(control.whole ? Math.round(number) : number);
      spacevec.session.changed(false);
      setWidget(control.id, texts[key]);
      thumb(key)?.setAttribute("aria-valuetext", `${texts[key]} ${control.unit}`);
    }
  }

  /** Dash's widgets take no label of their own, and some of them load late. */
  function labelWidgets() {
    const fields = ".control :is(input[type=text], [role=slider], .dash-dropdown, .dash-dropdown-focus-target):not([data-labelled])";
    for (const field of document.querySelectorAll(fields)) {
      const key = field.closest(".control").id.replace("control-", "");
      const chosen = field.querySelector(".dash-dropdown-value")?.id ?? "";
      field.setAttribute("aria-labelledby", `label-${key} ${chosen}`.trim());
      field.setAttribute("aria-describedby", `error-${key}`);
      field.dataset.labelled = "";
      if (field.role === "slider" && texts[key]) field.setAttribute("aria-valuetext", `${texts[key]} ${controls[key].unit}`);
    }
  }

  function showErrors(errors) {
    for (const key of Object.keys(controls)) {
      const message = document.getElementById(`error-${key}`);
      if (!message || message.textContent === (errors[key] ?? "")) continue;
      message.textContent = errors[key] ?? "";
      message.parentElement.classList.toggle("invalid", key in errors);
      message.parentElement.querySelector("input[type=text]")?.setAttribute("aria-invalid", key in errors);
      if (key in errors) message.closest("details")?.setAttribute("open", "");
    }
  }

  function adjust(adjustments) {
    for (const [key, props] of Object.entries(adjustments)) {
      const { id, slider } = controls[key];
      const { value, ...rest } = props;
      if (JSON.stringify({ ...adjusted[key], value }) !== JSON.stringify({ ...rest, value })) setProps(slider ? `${id}-slider` : id, rest);
      adjusted[key] = props;
      if (!slider) setWidget(id, texts[key]);
      else showSlider(key);
    }
  }

  function mount(spec) {
    controls = spec.controls;
    for (const [key, control] of Object.entries(controls)) {
      texts[key] = control.text;
      if (control.id) owners[control.id] = owners[`${control.id}-slider`] = key;
    }
    Object.assign(held, spec.widgets);
    labelWidgets();
    for (const holder of document.querySelectorAll(".control")) {
      new MutationObserver(labelWidgets).observe(holder, { childList: true, subtree: true });
    }
  }

  for (const type of ["pointerdown", "keydown"]) on(type, "*", (element) => (touched = element.closest(".control")?.id), true);
  on("click", "[data-set]", (button) => change(JSON.parse(button.dataset.set), { navigate: true }));
  on("click", "main a[href]:not([download])", (link, event) => {
    const modified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (modified || link.origin !== location.origin || link.pathname !== location.pathname || !controls.view) return;
    event.preventDefault();
    load(link.search, { navigate: true });
  });
  // This listener comes before Dash's router, which would rebuild the whole page.
  window.addEventListener("popstate", (event) => {
    if (!controls.view) return;
    event.stopImmediatePropagation();
    load(location.search, { jump: true });
  });

  spacevec.controls = { texts, mount, change, load, adjust, showErrors, writeUrl, widgetsChanged };
}
