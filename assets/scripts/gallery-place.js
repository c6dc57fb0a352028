/* The Gallery opens where it was left, in this tab. Dash fills the page too late for the browser to do that itself. */
"use strict";

{
  const KEY = "spacevec-gallery-scroll";

  function restore(_, observer) {
    if (!document.getElementById("gallery")) return;
    observer.disconnect();
    scrollTo(0, spacevec.session.read(KEY) ?? 0);
    addEventListener("pagehide", () => spacevec.session.write(KEY, scrollY));
  }

  if (/\/gallery\/?$/.test(location.pathname)) new MutationObserver(restore).observe(document.body, { childList: true, subtree: true });
}
