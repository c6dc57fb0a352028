/* What the course's pictures are made of: the complex plane, a chart and a power line. A box is {x, y, width, height, em}. */
"use strict";

{
  const m = spacevec.mathematics;
  const { path, stroke, label, area, dot } = spacevec.svg;
  const { DEGREE, PHASES, ORIGIN } = spacevec.course.models;
  const DASHED = 'stroke-dasharray="7 6"';
  const DOTTED = 'stroke-dasharray="3 5"';
  const BOLD = 'font-weight="700"';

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
      dots: (points, colour, size) => points.map((point) => dot(at(point), colour, size * em)).join(""),
      diameter: (size, angle, ...style) => curve([m.polar(size, angle), m.polar(-size, angle)], ...style),
      phaseAxes: () => PHASES.map((phase, n) => frame.diameter(reach, 120 * n * DEGREE, "line", 0.08) + label(rim(120 * n), phase, `phase-${phase}`, BOLD)).join(""),
      sectors(active) {
        const wedge = (degrees) => area([ORIGIN, ...m.range(4, degrees - 15, degrees + 15).map((d) => m.polar(reach, d * DEGREE))].map(at), "shade");
        const half = (name, degrees) => (name === active ? wedge(degrees) : "") + label(rim(degrees), name, name === active ? "exact" : "muted");
        return Object.entries(m.SECTORS).map(([name, degrees]) => half(name, degrees) + half(name, degrees + 180) + frame.diameter(reach, (degrees + 15) * DEGREE, "line", 0.07)).join("");
      },
    };
    frame.healthy = frame.circle(ORIGIN, 1, "edge", DOTTED);
    return frame;
  }

  /** A chart whose x axis has ticks, and lies at y = `base`.
   * Its y axis runs from `low` to `high`, and has a scale only if `levels` lists [y, text].
   */
  function chart({ x, y, width, height, em }, { ticks, name, yName, low = 0, high, levels = [], base = 0, unnumbered = false }) {
    const [left, right, top, bottom] = [x + (levels.length ? 4.8 : 1.8) * em, x + width - 1.2 * em, y + 1.8 * em, y + height - 2.8 * em];
    const [first, last] = [ticks[0], ticks.at(-1)];
    const at = ([u, v]) => [left + ((u - first) * (right - left)) / (last - first), bottom - ((Math.min(v, high) - low) * (bottom - top)) / (high - low)];
    const curve = (points, colour, weight, more) => stroke(path(points.map(at)), colour, weight * em, more);
    const level = (v, ...style) => curve([[first, v], [last, v]], ...style);
    const side = [x + 0.8 * em, (top + bottom) / 2];
    return {
      at, curve, level,
      from: ([px, py]) => [first + ((px - left) * (last - first)) / (right - left), low + ((bottom - py) * (high - low)) / (bottom - top)],
      upright: (u, ...style) => curve([[u, low], [u, high]], ...style),
      under: (points, ...style) => area([[points[0][0], 0], ...points, [points.at(-1)[0], 0]].map(at), ...style),
      axes: [
        ...levels.map(([v, text]) => level(v, "line", 0.07) + label([left - (0.5 + 0.3 * text.length) * em, at([first, v])[1]], text)),
        level(base, "edge", 0.07),
        ...(unnumbered ? [] : ticks).map((tick) => label([at([tick, 0])[0], bottom + 0.8 * em], tick)),
        label([(left + right) / 2, bottom + 2 * em], name, "ink"),
        label(side, yName, "ink", `transform="rotate(-90 ${side[0]} ${side[1]})"`),
      ].join(""),
    };
  }

  /** One cycle of the three phases, whose values `valueOf(phase, time)` gives, each named above its crest. */
  function waveforms(box, valueOf, high) {
    const frame = chart(box, { ticks: [0, 90, 180, 270, 360], name: "Time in the cycle (°)", yName: "Voltage", low: -high, high });
    const curves = PHASES.map((phase, n) => {
      const points = m.range(240, 0, 360).map((time) => [time, valueOf(n, time * DEGREE)]);
      const crest = m.sum([frame.at([120 * n + 8, valueOf(n, 120 * n * DEGREE)]), [0, -0.9 * box.em]]);
      return frame.curve(points, `phase-${phase}`, 0.16) + label(crest, phase, `phase-${phase}`, BOLD);
    });
    return { ...frame, curves: curves.join("") };
  }

  /** A source, its busbar, and a line of some whole kilometres on which a fault can be placed. */
  function powerLine({ x, y, width, height, em }, length) {
    const [source, busbar, end, level] = [x + 2 * em, x + 6 * em, x + width - 1.8 * em, y + height / 2];
    const at = (km, down = 0) => [busbar + (km * (end - busbar)) / length, level + down * em];
    const wire = (points, weight = 0.12, colour = "ink") => stroke(path(points), colour, weight * em);
    const ground = (km) => [0.6, 0.4, 0.2].map((half, n) => wire([-half, half].map((side) => m.sum([at(km, 2.6 + 0.25 * n), [side * em, 0]]))));
    const tickEvery = length > 5 ? 2 : 1;
    return {
      at,
      km: ([px]) => ((px - busbar) * length) / (end - busbar),
      fault: (km) => [wire([at(km), at(km, 2.6)], 0.16, "phase-a"), ...ground(km)].join(""),
      drawing: [
        wire([[source, level], at(length)]), dot([source, level], "ink", em), label([source, level], "∼", "card", BOLD),
        label([source, level + 1.8 * em], "Source"), wire([at(0, -1.2), at(0, 1.2)], 0.35), label(at(0, -3.1), "Busbar", "ink"),
        ...m.range(length / tickEvery, 0, length).map((km) => label(at(km, -2), km === length ? `${km} km` : km)),
      ].join(""),
    };
  }

  spacevec.course.frames = { DASHED, DOTTED, BOLD, split, plane, chart, waveforms, powerLine };
}
