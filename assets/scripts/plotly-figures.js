/* Draws Plotly figures in the page's theme, and holds their axes still under a moving slider. */
"use strict";
{
  const { root, resolveColours, rem } = spacevec;
  const CONFIG = { displayModeBar: false, showSendToCloud: false, doubleClick: "autosize", showTips: false };
  const LEAST_FILL = 0.65; // Once the controls rest, a figure that fills less of a held axis is fitted again.
  const ROOM = 0.5; // The share of the needed range that an outgrown axis adds. The figure must still fill LEAST_FILL of it.
  let loading;

  function load() {
    return (loading ??= new Promise((resolve, reject) => {
      document.head.append(Object.assign(document.createElement("script"), { src: root.dataset.plotly, onload: resolve, onerror: reject }));
    }));
  }

  /** Return a layout in the page's style. A Plotly template would slow every redraw. */
  function styled(layout) {
    const size = rem();
    const axes = Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name)).map(([name, axis]) => [name, {
      gridcolor: "var(--grid)", linecolor: "var(--line)", zerolinecolor: "var(--line)", automargin: true,
      exponentformat: "power", minexponent: 5, ticklabelstandoff: 3, ...axis,
      title: { standoff: 0.5 * size, font: { size: 0.9 * size }, ...axis.title },
    }]);
    return {
      font: { family: getComputedStyle(root).fontFamily, size: 0.85 * size, color: "var(--ink)" },
      paper_bgcolor: "var(--card)", plot_bgcolor: "var(--card)",
      hoverlabel: { bgcolor: "var(--card)", font: { color: "var(--ink)" } },
      ...layout, ...Object.fromEntries(axes),
      // Room for the usual labels, so that automatic margins seldom shift the axes or cost a second pass.
      margin: { l: 4.3 * size, r: 0.9 * size, t: 0.6 * size, b: 3.1 * size, ...layout.margin },
    };
  }

  /** Return the figure as SVG text, with a legend of Plotly's own beside it. */
  async function svg(canvas) {
    const layout = { ...canvas.layout, showlegend: true, legend: { tracegroupgap: 0 } };
    const size = { width: Math.max(canvas.clientWidth, 36 * rem()) + 11 * rem(), height: Math.max(canvas.clientHeight, 26 * rem()) };
    const url = await Plotly.toImage({ data: canvas.data, layout }, { format: "svg", ...size });
    return decodeURIComponent(url.slice(url.indexOf(",") + 1));
  }

  /** Keep the range on show while the one needed fits well inside it; otherwise leave it room to grow. */
  function hold(shown, [low, high], [least, most]) {
    if (!shown || high - low < (shown[1] - shown[0]) / 7) return [low, high];
    if (low >= shown[0] && high <= shown[1]) return shown;
    const [isBelow, isAbove] = [low < shown[0], high > shown[1]];
    const room = (ROOM * (high - low)) / (isBelow && isAbove ? 2 : 1);
    const from = isBelow ? Math.max(low - room, least ?? -Infinity) : shown[0];
    const to = isAbove ? Math.min(high + room, most ?? Infinity) : shown[1];
    return to - from > 7 * (high - low) ? [low, high] : [from, to];
  }

  function isLoose(canvas, { layout }) {
    const length = ([low, high]) => high - low;
    return Object.entries(canvas.held ?? {}).some(([axis, shown]) => length(layout[axis].range) < LEAST_FILL * length(shown));
  }

  /** A figure's `meta` can tie a zoom or a click to controls, so that the server sends the detail on show. */
  function listen(canvas) {
    const round = (value) => String(Number(value.toPrecision(9)));
    let pending;
    canvas.on("plotly_relayout", (event) => {
      const keys = canvas.meta.zoom;
      const range = event["xaxis.autorange"] ? canvas.meta.whole : [event["xaxis.range[0]"], event["xaxis.range[1]"]];
      if (!keys || range.includes(undefined)) return;
      spacevec.controls.change(Object.fromEntries(keys.map((key, i) => [key, round(range[i])])));
    });
    canvas.on("plotly_click", ({ points: [point], event }) => {
      const key = (event.shiftKey && canvas.meta.shiftClick) || canvas.meta.click;
      clearTimeout(pending);
      if (event.detail > 1) return;
      // The first click of a double-click arrives too, so wait to see whether a second follows.
      if (key) pending = setTimeout(spacevec.controls.change, 300, { [key]: String(Number(point.x.toFixed(4))) });
      else if (point.customdata) spacevec.address.open(canvas.meta.open + point.customdata);
    });
  }

  /** Have Plotly draw what has changed since the canvas was last drawn. */
  async function render(canvas, data, layout) {
    const last = canvas.drawn;
    const next = { traces: JSON.stringify(data), setting: spacevec.traces.setting(data, layout) };
    canvas.drawn = next;
    const isInPlace = last && next.setting && next.setting === last.setting;
    if (isInPlace && spacevec.traces.move(canvas, data)) return;
    if (!last || isInPlace) {
      await Plotly.newPlot(canvas, data, layout, CONFIG);
      listen(canvas);
    } else {
      // Given the very arrays that it holds, Plotly moves a cursor or a threshold without drawing the traces again.
      await Plotly.react(canvas, next.traces === last.traces ? canvas.data : data, layout);
    }
  }

  async function draw(canvas, figure, refit) {
    // Plotly would redraw everything for a change in `meta`, which is not meant for it.
    const { meta = {}, ...own } = figure.layout;
    // Every figure reads the page before any writes to it, so that the page is laid out once and not for each.
    const { data, layout } = JSON.parse(resolveColours(JSON.stringify({ data: figure.data, layout: styled(own) })));
    canvas.meta = meta;
    canvas.style.setProperty("--rows", meta.rows ?? 1);
    spacevec.legends.show(canvas, data);
    const size = { width: canvas.clientWidth, height: canvas.clientHeight };
    await load();
    if (refit) canvas.held = {};
    for (const [axis, limits] of Object.entries(meta.hold ?? {})) {
      canvas.held ??= {};
      canvas.held[axis] = hold(canvas.held[axis], layout[axis].range, limits);
      layout[axis].range = [...canvas.held[axis]];
    }
    if (root.dataset.present === "on") {
      for (const trace of data) if (trace.line?.width) trace.line.width *= 1.5;
    }
    await render(canvas, data, { ...layout, showlegend: false, ...size });
  }

  spacevec.figures = { load, draw, svg, isLoose };
}
