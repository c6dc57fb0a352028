/* What the other scripts share. Dash loads them in the order of their names, so this one comes first. */
/* exported spacevec */
"use strict";

const spacevec = {
  root: document.documentElement,

  setProps(id, props) {
    window.dash_clientside.set_props(id, props);
  },

  /** Handle an event on any element that matches, including those that Dash renders later. */
  on(type, selector, handler, options) {
    const listener = (event) => {
      const element = event.target.closest?.(selector);
      if (element) handler(element, event);
    };
    document.addEventListener(type, listener, options);
  },

  /** Replace each var(--name) in a text with its colour in the current theme. */
  resolveColours(text) {
    const style = getComputedStyle(spacevec.root);
    const known = {};
    return text.replace(/var\((--[a-z0-9-]+)\)/g, (whole, name) => (known[name] ??= style.getPropertyValue(name).trim()) || whole);
  },

  /** JSON values that last as long as this tab. Where storage is off, nothing is kept and `read` gives null. */
  session: {
    read(key) {
      try {
        return JSON.parse(sessionStorage.getItem(key));
      } catch {
        return null;
      }
    },
    write(key, value) {
      try {
        sessionStorage.setItem(key, JSON.stringify(value));
      } catch {
        // The page works without it.
      }
    },
  },

  /** The size of the page's type in pixels, which presentation mode raises. */
  rem() {
    return parseFloat(getComputedStyle(spacevec.root).fontSize);
  },
};
