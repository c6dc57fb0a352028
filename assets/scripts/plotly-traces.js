/* Redraws the lines and markers of a Plotly figure, and leaves its axes, shapes and styles as they are.
 *
 * For new points, Plotly.react works out the whole figure again, which takes about ten times as long as drawing them.
 * Its transitions save only half of that. So `move` calls Plotly's scatter module, which is not public, and
 * tests/browser/test_redrawing.py checks that the result is the same. Should a later Plotly lack what it calls, every
 * figure is drawn whole from then on.
 */
"use strict";
{
  const MOVING = ["x", "y", "name"];
  // What the scatter module draws without help. It does not draw error bars, for example.
  const STYLES = ["type", "mode", "line", "marker", "fill", "fillcolor", "text", "textfont", "cliponaxis", "hoverinfo", "showlegend", "meta"];
  let canMove = true;

  const isPlain = (trace) => trace.type === "scatter" && trace.x.length > 0 && Object.keys(trace).every((key) => [...MOVING, ...STYLES].includes(key));
  // Such an axis depends neither on the points nor on a zoom.
  const isStill = (axis) => axis?.fixedrange && axis.range && axis.type !== "category";

  /** Return a figure's layout and styles as text, for comparing; or null if `move` cannot draw such a figure. */
  function setting(data, layout) {
    if (!canMove || !data.every(isPlain) || !isStill(layout.xaxis) || !isStill(layout.yaxis)) return null;
    return JSON.stringify([layout, data.map((trace) => STYLES.map((key) => trace[key]))]);
  }

  /** Give new points and names to the traces of a figure that was drawn with the same `setting`. Return whether that worked. */
  function move(canvas, data) {
    try {
      redraw(canvas, data);
    } catch (error) {
      console.warn("This Plotly cannot redraw traces alone.", error);
      canMove = false;
    }
    return canMove;
  }

  function redraw(canvas, data) {
    data.forEach(({ x, y, name }, n) => {
      Object.assign(canvas.data[n], { x, y, name });
      const trace = Object.assign(canvas._fullData[n], { x, y, name, _length: Math.min(x.length, y.length) });
      const points = trace._module.calc(canvas, trace);
      Object.assign(points[0], { trace, t: {} });
      canvas.calcdata[n] = points;
    });
    for (const module of canvas._fullLayout._basePlotModules) module.plot(canvas);
    // The label under a resting pointer must show the new values too.
    canvas._fullLayout._rehover?.();
  }

  spacevec.traces = { setting, move };
}
