/* Keeps the controls in the URL, and follows links and the Back button without a reload. */
"use strict";
{
  let timer;

  function query() {
    const { texts, declared } = spacevec.controls;
    const changed = Object.entries(texts).filter(([key, text]) => text !== declared[key].default);
    return new URLSearchParams(changed).toString().replaceAll("%2C", ",");
  }

  function write(method) {
    clearTimeout(timer);
    const search = query() && `?${query()}`;
    try {
      if (search !== location.search) history[method](null, "", location.pathname + search);
      spacevec.places.remember();
    } catch {
      // Safari refuses more than a few writes a second.
      timer = setTimeout(write, 1000, method);
    }
  }

  /** Open what a table's row or a figure's point stands for. Its answer is at the top of the page. */
  function open(search) {
    spacevec.controls.load(search, { navigate: true });
    scrollTo(0, 0);
  }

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

  spacevec.address = { write, open };
}
