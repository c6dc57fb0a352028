/* The functions that Dash calls: when a page appears, and when a menu changes. */
"use strict";
{
  let equations;

  function mount(spec) {
    if (!document.getElementById("page")) {
      requestAnimationFrame(() => mount(spec));
      return;
    }
    equations = spec.equations;
    for (const part of ["controls", "widgets", "panels", "upload"]) spacevec[part].mount(spec);
    spacevec.requests.start(spec.page);
  }

  // MathJax is large, so it loads only when the equations are opened.
  spacevec.on("toggle", "#equations", () => spacevec.setProps("equations-body", { children: equations }), true);

  window.dash_clientside = {
    ...window.dash_clientside,
    spacevec: {
      mount(spec) {
        mount(spec);
        return window.dash_clientside.no_update;
      },
      mountCourse() {
        spacevec.course.mount();
        return window.dash_clientside.no_update;
      },
      menusChanged: () => spacevec.widgets.menusChanged(),
    },
  };
}
