/* Each page keeps its state: a plain link to it leads to where it was left, in this tab. */
"use strict";

{
  const key = (path) => `spacevec-place-${path.replace(/\/$/, "")}`;

  function remember() {
    try {
      sessionStorage.setItem(key(location.pathname), location.search);
    } catch {
      // Storage is off; Back still leads there.
    }
  }

  function lead(link) {
    if (link.origin !== location.origin || link.search || (link.pathname === location.pathname && link.closest("main"))) return;
    try {
      const plain = link.href;
      link.search = sessionStorage.getItem(key(link.pathname)) ?? "";
      setTimeout(() => (link.href = plain));
    } catch {
      // Storage is off, so the link opens the page with its defaults.
    }
  }

  for (const type of ["click", "auxclick"]) spacevec.on(type, "a[href]:not([download], .skip)", lead, true);
  spacevec.places = { remember };
}
