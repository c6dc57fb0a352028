/* The ellipse follows a control at once. The server's reply, when it comes, draws the same. */
"use strict";

{
  const m = spacevec.mathematics;
  const DEGREE = m.TURN / 360;
  const { number } = spacevec.controls;

  function home() {
    const canvas = document.querySelector("#panel-idea .canvas");
    const shown = spacevec.animation.data(canvas);
    const sizes = ["a", "b", "c"].map((phase) => number(phase) / 100);
    if (!shown || !sizes.every((size) => size >= 0 && size <= shown.crest)) return;
    const phasors = m.balanced(sizes).map((z) => m.turned(z, shown.start));
    const pair = m.sequences(phasors).map((z) => m.scaled(z, 1 / Math.sqrt(3)));
    const { shapeIndex, sector } = m.ellipse(pair);
    spacevec.animation.draw(canvas, {
      ...shown,
      waves: phasors.map((z) => m.range(120, 0, m.TURN).map((time) => m.turned(z, time)[0])),
      lines: [[1, ...pair[0]], [-1, pair[1][0], -pair[1][1]]],
      active: shapeIndex < shown.threshold ? sector : null,
      grips: shown.grips.map((grip, phase) => ({ ...grip, value: sizes[phase] })),
    });
  }

  /** The two sequences of the ellipse page, per unit. */
  function ellipseSequences() {
    const { by, sag } = spacevec.controls.texts;
    if (by === "phasors") {
      const unit = Math.max(number("vp"), number("vn")) || 1;
      return ["vp", "vn"].map((key) => m.polar(number(key) / unit, number(`${key}_angle`) * DEGREE));
    }
    if (by !== "sag") return m.fromShape(number("si"), number("angle") * DEGREE);
    const drops = (phase) => sag === "T" || sag.slice(1).includes(phase);
    const sizes = ["a", "b", "c"].map((phase) => (drops(phase) ? 1 - number("depth") / 100 : 1));
    return m.sequences(m.balanced(sizes)).map((z) => m.scaled(z, 1 / Math.sqrt(3)));
  }

  /** Plotly would take several frames, so the path of its trace is moved directly. */
  function ellipse() {
    const pair = ellipseSequences();
    const { major, inclination, shapeIndex } = m.ellipse(pair);
    if (!(major <= 2)) return;
    const outline = m.range(90, 0, m.TURN).map((time) => m.spaceVector(pair, time));
    const axis = [major, -major].map((size) => m.polar(shapeIndex < 0.9995 ? size : 0, inclination));
    for (const canvas of document.querySelectorAll(":is(#panel-wheel, #panel-samples):not([hidden]) .js-plotly-plot")) {
      const { xaxis, yaxis } = canvas._fullLayout;
      const trace = canvas.querySelectorAll(".scatterlayer .trace")[canvas.data.findIndex(({ name }) => name === "True")];
      trace?.querySelectorAll(".js-line").forEach((line, n) => {
        line.setAttribute("d", spacevec.svg.path((n ? axis : outline).map(([x, y]) => [xaxis.l2p(x), yaxis.l2p(y)])));
      });
    }
  }

  spacevec.previews = { show: (page) => ({ home, ellipse })[page]?.() };
}
