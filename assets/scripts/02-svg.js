/* SVG elements as text, in the theme's colours. A point is [x, y] in pixels. */
"use strict";

{
  const path = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
  const stroke = (d, colour, width, more = "") => `<path d="${d}" fill="none" style="stroke:var(--${colour})" stroke-width="${width}" stroke-linejoin="round" ${more}/>`;
  const label = ([x, y], words, colour = "muted", more = "") => `<text x="${x}" y="${y}" text-anchor="middle" dominant-baseline="central" style="fill:var(--${colour})" ${more}>${words}</text>`;
  const dot = ([x, y], colour, r) => `<circle cx="${x}" cy="${y}" r="${r}" style="fill:var(--${colour})"/>`;
  const area = (points, colour, more = "") => `<path d="${path(points)}Z" style="fill:var(--${colour})" ${more}/>`;

  function arrow(from, to, colour, width) {
    const { polar, angle, size, sum, scaled } = spacevec.mathematics;
    const along = sum([to, scaled(from, -1)]);
    const back = (share, by) => sum([to, polar(-share * Math.min(4 * width, size(along)), angle(along) + by)]);
    return stroke(path([from, back(0.8, 0)]), colour, width) + area([to, back(1, 0.4), back(1, -0.4)], colour);
  }

  spacevec.svg = { path, stroke, label, dot, area, arrow };
}
