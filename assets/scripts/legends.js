/* The legends of Plotly figures. */
"use strict";
{
  function swatch({ type, mode, fill, line, marker }) {
    if (type === "bar" || (fill && fill !== "none") || marker?.symbol === "square") return `<rect x="3" y="1" width="14" height="10" fill="${(marker ?? line).color}"/>`;
    if (marker?.symbol === "diamond") return `<path d="M10 0l6 6-6 6-6-6z" fill="${marker.color}"/>`;
    if (mode === "markers") return `<circle cx="10" cy="6" r="3.5" fill="${marker.color}"/>`;
    const dashes = { dash: "7 4", dot: "2 3" }[line.dash] ?? "none";
    return `<path d="M0 6H20" stroke="${line.color}" stroke-width="${Math.max(line.width, 2)}" stroke-dasharray="${dashes}"/>`;
  }

  /** The legend is HTML, which wraps in a narrow card and costs Plotly no second layout. Names arrive escaped. */
  function show(canvas, data) {
    const holder = canvas.previousElementSibling;
    const entries = data.length > 1 ? data.filter((trace) => trace.showlegend) : [];
    const markup = entries.map((trace) => `<span><svg viewBox="0 0 20 12" aria-hidden="true">${swatch(trace)}</svg>${trace.name}</span>`).join("");
    if (holder.markup !== markup) holder.innerHTML = holder.markup = markup;
  }

  spacevec.legends = { show };
}
