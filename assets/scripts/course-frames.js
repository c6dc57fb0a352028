/* What the course's pictures are made of: the complex plane, and a chart. A box is {x, y, width, height, em}. */
"use strict";

{
  const m = spacevec.mathematics;
  const { path, stroke, label, area } = spacevec.svg;
  const DEGREE = m.TURN / 360;

  /** Divide a box along its longer side. */
  function split(box, share = 0.5) {
    const [start, length] = box.width > box.height ? ["x", "width"] : ["y", "height"];
    const first = share * box[length];
    return [{ ...box, [length]: first }, { ...box, [start]: box[start] + first, [length]: box[length] - first }];
  }

  /** The complex plane out to `reach`, under a title. */
  function plane({ x, y, width, height, em }, title, reach) {
    const radius = Math.min(width / 2 - 2 * em, height / 2 - 2.3 * em);
    const centre = [x + width / 2, y + height / 2 + 0.8 * em];
    const at = ([re, im]) => [centre[0] + (re * radius) / reach, centre[1] - (im * radius) / reach];
    const curve = (points, colour, weight, more) => stroke(path(points.map(at)), colour, weight * em, more);
    const rim = (degrees) => at(m.polar(reach * (1 + em / radius), degrees * DEGREE));
    const frame = {
      at, curve,
      from: ([px, py]) => [((px - centre[0]) * reach) / radius, ((centre[1] - py) * reach) / radius],
      title: label([centre[0], centre[1] - radius - 2.3 * em], title, "ink", 'font-weight="600"'),
      arrow: (from, to, colour, weight = 0.2) => spacevec.svg.arrow(at(from), at(to), colour, weight * em),
      circle: (middle, size, colour, more) => curve(m.range(72, 0, m.TURN).map((t) => m.sum([middle, m.polar(size, t)])), colour, 0.08, more),
      ellipse: (pair, colour = "exact", weight = 0.2) => curve(m.range(90, 0, m.TURN).map((t) => m.spaceVector(pair, t)), colour, weight),
      diameter: (size, angle, ...style) => curve([m.polar(size, angle), m.polar(-size, angle)], ...style),
      phaseAxes: () => ["a", "b", "c"].map((phase, n) => frame.diameter(reach, 120 * n * DEGREE, "line", 0.08) + label(rim(120 * n), phase, `phase-${phase}`, 'font-weight="700"')).join(""),
      sectors(active) {
        const wedge = (degrees) => area([[0, 0], ...m.range(4, degrees - 15, degrees + 15).map((d) => m.polar(reach, d * DEGREE))].map(at), "shade");
        const half = (name, degrees) => (name === active ? wedge(degrees) : "") + label(rim(degrees), name, name === active ? "exact" : "muted");
        return Object.entries(m.SECTORS).map(([name, degrees]) => half(name, degrees) + half(name, degrees + 180) + frame.diameter(reach, (degrees + 15) * DEGREE, "line", 0.07)).join("");
      },
    };
    frame.healthy = frame.circle([0, 0], 1, "edge", 'stroke-dasharray="3 5"');
    return frame;
  }

  /** A chart with ticks along x. Its y axis runs from `low` to `high`, and has a name but no scale. */
  function chart({ x, y, width, height, em }, { ticks, name, yName, low = 0, high }) {
    const [left, right, top, bottom] = [x + 1.8 * em, x + width - 1.2 * em, y + 1.8 * em, y + height - 2.8 * em];
    const [first, last] = [ticks[0], ticks.at(-1)];
    const at = ([u, v]) => [left + ((u - first) * (right - left)) / (last - first), bottom - ((Math.min(v, high) - low) * (bottom - top)) / (high - low)];
    const curve = (points, colour, weight, more) => stroke(path(points.map(at)), colour, weight * em, more);
    const side = [x + 0.8 * em, (top + bottom) / 2];
    return {
      at, curve,
      from: ([px]) => [first + ((px - left) * (last - first)) / (right - left), 0],
      upright: (u, ...style) => curve([[u, low], [u, high]], ...style),
      under: (points, ...style) => area([[points[0][0], 0], ...points, [points.at(-1)[0], 0]].map(at), ...style),
      axes: [
        curve([[first, 0], [last, 0]], "edge", 0.07),
        ...ticks.map((tick) => label([at([tick, 0])[0], bottom + 0.8 * em], tick)),
        label([(left + right) / 2, bottom + 2 * em], name, "ink"),
        label(side, yName, "ink", `transform="rotate(-90 ${side[0]} ${side[1]})"`),
      ].join(""),
    };
  }

  spacevec.courseFrames = { split, plane, chart };
}
