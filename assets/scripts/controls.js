/* The controls' texts: the one state of a page, which its widgets, its URL and its requests all follow. */
"use strict";
{
  const texts = {};
  const declared = {};

  /** Take new texts. A jump, unlike a drag, lets the axes refit; a navigation also makes a history entry. */
  function change(changes, { jump = false, navigate = false } = {}) {
    if (navigate) spacevec.address.write("replaceState");
    for (const [key, text] of Object.entries(changes)) {
      if (!Object.hasOwn(declared, key) || texts[key] === text) continue;
      texts[key] = text;
      spacevec.widgets.show(key);
    }
    if (navigate) spacevec.address.write("pushState");
    spacevec.requests.changed(jump || navigate);
  }

  /** Take the texts of a query string, and the defaults of those that it leaves out. */
  function load(search, options) {
    const given = new URLSearchParams(search);
    const entries = Object.entries(declared).map(([key, control]) => [key, given.get(key) ?? control.default]);
    change(Object.fromEntries(entries), options);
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

  spacevec.controls = { texts, declared, mount, change, load, number };
}
