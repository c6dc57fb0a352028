/* The controls' texts: the one state of a page, which its widgets, its URL and its requests all follow. */
"use strict";
{
  const texts = {};
  const declared = {};

  /** Take new texts. A jump, unlike a drag, lets the axes refit; a navigation also makes a history entry.
   * The texts of a link or of a new upload are no edit: they open something else, and say nothing of what was open.
   */
  function change(changes, { jump = false, navigate = false, isEdit = true } = {}) {
    if (navigate) spacevec.address.write("replaceState");
    const changed = set(changes);
    if (isEdit) {
      const reset = changed.flatMap((key) => declared[key].resets).filter((key) => !Object.hasOwn(changes, key));
      set(Object.fromEntries(reset.map((key) => [key, declared[key].default])));
      document.dispatchEvent(new CustomEvent("spacevec:edit", { detail: changed }));
    }
    if (navigate) spacevec.address.write("pushState");
    spacevec.requests.changed(jump || navigate);
  }

  /** Put texts into the controls without asking the server. Return the keys of those that changed. */
  function set(changes) {
    const changed = Object.keys(changes).filter((key) => Object.hasOwn(declared, key) && texts[key] !== changes[key]);
    for (const key of changed) {
      texts[key] = changes[key];
      spacevec.widgets.show(key);
    }
    return changed;
  }

  /** Take the texts of a query string, and the defaults of those that it leaves out. */
  function load(search, options) {
    const given = new URLSearchParams(search);
    const entries = Object.entries(declared).map(([key, control]) => [key, given.get(key) ?? control.default]);
    change(Object.fromEntries(entries), { ...options, isEdit: false });
  }

  /** Return the number in a control's text, as `parse_number` in text.py reads it; NaN if there is none. */
  function number(key, text = texts[key]) {
    const plain = text
      .replace(declared[key].unit, "")
      .replace(/(^|×)10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])/, (power, times) => (times ? "e" : "1e"))
      .normalize("NFKC")
      .replaceAll("−", "-")
      .replace(/(?<![\d.,])[1-9]\d{0,2}([,\s]\d{3})+(?![\d,])/, (grouped) => grouped.replace(/\D/g, ""))
      .replace(",", ".");
    return Number(plain.trim() || NaN);
  }

  function mount(spec) {
    Object.assign(declared, spec.controls);
    for (const [key, control] of Object.entries(declared)) texts[key] = control.text;
  }

  spacevec.on("click", "[data-set]", (button) => change(JSON.parse(button.dataset.set), { navigate: true }));

  spacevec.controls = { texts, declared, mount, change, set, load, number };
}
