/* Keeps the boxes, sliders, menus and buttons in step with the controls' texts, in both directions. */
"use strict";
{
  const { on, setProps } = spacevec;
  const { texts, declared: controls } = spacevec.controls;
  // The last value that each widget is known to hold, to tell a user's change from the echo of our own.
  const held = {};
  const owners = {};
  const adjusted = {};
  let touched;

  function setWidget(id, value) {
    if (held[id] === value) return;
    held[id] = value;
    setProps(id, { value });
  }

  /** The thumb then rests at its end, which must not pass for the value. */
  function showBeyond(key, isBeyond) {
    document.querySelector(`#control-${key} .beyond`).hidden = !isBeyond;
  }

  function showSlider(key) {
    const { id, slider, log, unit } = controls[key];
    const value = texts[key] === "" ? adjusted[key]?.value : spacevec.controls.number(key);
    if (!slider) return;
    const { min, max } = { ...slider, ...adjusted[key] };
    const place = log ? Math.log10(Math.max(value, 1e-300)) : value;
    showBeyond(key, place < min - 1e-9 || place > max + 1e-9);
    if (!Number.isFinite(value)) return;
    setWidget(`${id}-slider`, Math.min(Math.max(place, min), max));
    thumb(key)?.setAttribute("aria-valuetext", `${value} ${unit}`);
  }

  function showOptions(key) {
    const options = [...document.querySelectorAll(`#control-${key} .option`)];
    const chosen = options.some(({ value }) => value === texts[key]) ? texts[key] : controls[key].default;
    for (const option of options) option.setAttribute("aria-pressed", option.value === chosen);
  }

  const keyOf = (element) => element.closest(".control").id.replace("control-", "");
  const thumb = (key) => document.querySelector(`#control-${key} [role=slider]`);

  function show(key) {
    if (controls[key].id) setWidget(controls[key].id, texts[key]);
    showSlider(key);
    showOptions(key);
  }

  /** Menus report through Dash. Boxes and sliders are watched directly, since a callback costs more than a figure. */
  function menusChanged() {
    for (const { id, value } of window.dash_clientside.callback_context.inputs_list) {
      if (owners[id] === undefined || held[id] === value) continue;
      held[id] = value;
      // A menu empties itself while its options are on their way; `adjust` puts the value back.
      if (value !== null && value !== undefined) spacevec.controls.change({ [owners[id]]: value }, { jump: true });
    }
  }

  function typed(box) {
    const key = keyOf(box);
    held[controls[key].id] = box.value;
    // A comma may group thousands or mark decimals, so the box shows how it was read.
    const value = box.closest(".number") && box.value.includes(",") ? spacevec.controls.number(key, box.value) : NaN;
    const text = Number.isFinite(value) ? String(value) : box.value.trim();
    if (text !== texts[key]) spacevec.controls.change({ [key]: text }, { jump: true });
  }

  function slid(key) {
    const control = controls[key];
    const value = Number(thumb(key).ariaValueNow);
    if (held[`${control.id}-slider`] === value) return;
    held[`${control.id}-slider`] = value;
    // A slider also moves when a new range pushes it along, which is not the user's doing.
    if (touched !== `control-${key}`) return;
    const number = Number(control.log ? (10 ** value).toPrecision(3) : value.toPrecision(10));
    texts[key] = String(control.whole ? Math.round(number) : number);
    showBeyond(key, false);
    spacevec.requests.changed(false);
    setWidget(control.id, texts[key]);
    thumb(key).setAttribute("aria-valuetext", `${texts[key]} ${control.unit}`);
  }

  /** Dash's widgets take no label of their own, and some of them load late. */
  function labelWidgets() {
    const fields = ".control :is(input[type=text], [role=slider], .dash-dropdown, .dash-dropdown-focus-target):not([data-labelled])";
    for (const field of document.querySelectorAll(fields)) {
      const key = keyOf(field);
      const chosen = field.querySelector(".dash-dropdown-value")?.id ?? "";
      field.setAttribute("aria-labelledby", `label-${key} ${chosen}`.trim());
      field.setAttribute("aria-describedby", `error-${key}`);
      field.dataset.labelled = "";
      if (field.ariaHidden === "true") field.tabIndex = -1;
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
    for (const [key, { id }] of Object.entries(controls)) {
      if (id) owners[id] = key;
    }
    Object.assign(held, spec.widgets);
    for (const key of Object.keys(controls)) if (controls[key].id) showSlider(key);
    labelWidgets();
    for (const holder of document.querySelectorAll(".control")) {
      new MutationObserver(labelWidgets).observe(holder, { childList: true, subtree: true });
      new MutationObserver(() => slid(keyOf(holder))).observe(holder, { attributeFilter: ["aria-valuenow"], subtree: true });
    }
  }

  on("keydown", ".field input", (box, { key }) => key === "Enter" && typed(box));
  on("focusout", ".field input", (box) => box.value !== held[controls[keyOf(box)].id] && typed(box));
  for (const type of ["pointerdown", "keydown"]) on(type, "*", (element) => (touched = element.closest(".dash-slider-container")?.closest(".control").id), true);

  spacevec.widgets = { mount, show, menusChanged, adjust, showErrors };
}
