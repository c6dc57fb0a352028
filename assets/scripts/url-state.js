/* Keeps the controls in the URL, and follows links and the Back button without a reload. */
"use strict";
{
  const STILL_MS = 200; // A slider that has not moved for this long is written to the address.
  let timer;
  let isBehind = false;

  function query() {
    const { texts, declared } = spacevec.controls;
    const changed = Object.entries(texts).filter(([key, text]) => text !== declared[key].default);
    return new URLSearchParams(changed).toString().replaceAll("%2C", ",");
  }

  function write(method) {
    clearTimeout(timer);
    isBehind = false;
    const search = query() && `?${query()}`;
    try {
      if (search !== location.search) history[method](null, "", location.pathname + search);
      spacevec.places.remember();
    } catch {
      // Safari refuses more than a few writes a second.
      timer = setTimeout(write, 1000, method);
    }
  }

  /** A write costs the browser about as much as a figure does, so a moving slider does not make one at each step. */
  function writeSoon() {
    clearTimeout(timer);
    isBehind = true;
    timer = setTimeout(write, STILL_MS, "replaceState");
  }

  /** Open what a table's row or a figure's point stands for. Its answer is at the top of the page. */
  function open(search) {
    spacevec.controls.load(search, { navigate: true });
    scrollTo(0, 0);
  }

  // A click may leave the page, which must then be found as it was left.
  for (const type of ["click", "auxclick"]) window.addEventListener(type, () => isBehind && write("replaceState"), true);
  spacevec.on("click", "main a[href]:not([download])", (link, event) => {
    const modified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    const samePage = link.origin === location.origin && link.pathname === location.pathname;
    if (modified || !samePage || !spacevec.controls.declared.view) return;
    event.preventDefault();
    if (link.closest(".panel")) open(link.search);
    else spacevec.controls.load(link.search, { navigate: true });
  });
  // This listener comes before Dash's router, which would rebuild the whole page.
  window.addEventListener("popstate", (event) => {
    if (!spacevec.controls.declared.view) return;
    event.stopImmediatePropagation();
    spacevec.controls.load(location.search, { jump: true });
  });

  spacevec.address = { write, writeSoon, open };
}
