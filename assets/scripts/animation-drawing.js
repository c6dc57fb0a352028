/* Three waveforms beside the space vector that they make, drawn by its rotating phasors.
 *
 * The server sends one cycle of the waveforms and the phasors at t = 0; only their turning happens here.
 */
"use strict";
{
  const { rem } = spacevec;
  const { path, stroke, label, dot } = spacevec.svg;
  const TURN = 2 * Math.PI;
  const PHASES = ["a", "b", "c"];

  /** The tips of the phasors, laid head to tail, at the angle ωt. */
  function chain(lines, angle) {
    const tips = [[0, 0]];
    for (const [order, re, im] of lines) {
      const [x, y] = tips.at(-1);
      const [cos, sin] = [Math.cos(order * angle), Math.sin(order * angle)];
      tips.push([x + re * cos - im * sin, y + re * sin + im * cos]);
    }
    return tips;
  }

  /** Side by side where there is room, else one above the other. */
  function geometry(width, data, room = Infinity) {
    const em = rem();
    const wide = width > 40 * em || width > 1.3 * room; // A low slide has no room to stack the two.
    const side = wide ? Math.min(0.45 * width, 27 * em, room) : Math.min(width, 24 * em);
    const wave = { left: 3.6 * em, right: (wide ? width - side : width) - 1.5 * em, top: 2 * em, bottom: (wide ? side : 14 * em) - 3 * em };
    const centre = wide ? [width - side / 2, side / 2] : [width / 2, 14 * em + side / 2];
    const radius = side / 2 - 2 * em;
    const swing = (wave.bottom - wave.top) / 2 / data.crest;
    return {
      em, wave, swing, radius, centre,
      height: wide ? side : 14 * em + side,
      time: (share, value) => [wave.left + share * (wave.right - wave.left), (wave.top + wave.bottom) / 2 - value * swing],
      plane: ([x, y]) => [centre[0] + (x * radius) / data.reach, centre[1] - (y * radius) / data.reach],
    };
  }

  function waveforms(data, { em, wave, time }) {
    const parts = [];
    const step = Math.ceil(data.crest / 3);
    for (let level = -Math.floor(data.crest / step) * step; level <= data.crest; level += step) {
      parts.push(stroke(path([time(0, level), time(1, level)]), "line", 1));
      parts.push(label([wave.left - 1.1 * em, time(0, level)[1]], String(level).replace("-", "−")));
    }
    for (const degrees of [0, 90, 180, 270, 360]) parts.push(label([time(degrees / 360, 0)[0], wave.bottom + 0.9 * em], degrees));
    parts.push(label([(wave.left + wave.right) / 2, wave.bottom + 2.2 * em], "Angle ωt (°)", "ink"));
    const [x, y] = [0.7 * em, time(0, 0)[1]];
    parts.push(label([x, y], "Phase value (pu)", "ink", `transform="rotate(-90 ${x} ${y})"`));
    data.waves.forEach((values, i) => {
      const colour = `phase-${PHASES[i]}`;
      const key = wave.left + 6 * em * i;
      parts.push(stroke(path(values.map((value, n) => time(n / (values.length - 1), value))), colour, em / 6));
      parts.push(stroke(path([[key, 0.7 * em], [key + em, 0.7 * em]]), colour, em / 5), label([key + 3.1 * em, 0.7 * em], `Phase ${PHASES[i]}`, "ink"));
    });
    return parts;
  }

  function plane(data, { em, plane, centre, radius }) {
    const polar = (r, degrees) => [centre[0] + r * Math.cos((degrees * TURN) / 360), centre[1] - r * Math.sin((degrees * TURN) / 360)];
    const parts = [`<circle cx="${centre[0]}" cy="${centre[1]}" r="${radius / data.reach}" fill="none" style="stroke:var(--edge)" stroke-dasharray="3 4"/>`];
    for (const [name, degrees] of Object.entries(data.sectors ?? {})) {
      parts.push(stroke(path([polar(radius, degrees + 15), polar(-radius, degrees + 15)]), "line", 1));
      for (const r of [radius, -radius]) {
        if (name === data.active) parts.push(`<path d="${path([centre, ...[-15, -5, 5, 15].map((d) => polar(r, degrees + d))])}Z" style="fill:var(--shade)"/>`);
        parts.push(label(polar(r * (1 + (0.95 * em) / radius), degrees), name, name === data.active ? "exact" : "muted"));
      }
    }
    if (!data.sectors) {
      for (const degrees of [0, 90]) parts.push(stroke(path([polar(radius, degrees), polar(-radius, degrees)]), "line", 1));
      parts.push(label(polar(radius + em, 0), "α"), label(polar(radius + em, 90), "β"));
    }
    parts.push(label([centre[0] - radius + 2 * em, centre[1] + radius + 1.3 * em], "Dashed: 1 pu"));
    const locus = data.waves[0].map((_, n, all) => plane(chain(data.lines, (TURN * n) / (all.length - 1)).at(-1)));
    return [...parts, stroke(path(locus), "exact", em / 5)];
  }

  function grips(data, { em, time }) {
    return (data.grips ?? []).map(({ key, at, value }, i) => {
      const [x, y] = time(at, value);
      return `<g class="grip" data-key="${key}">${dot([x, y], `phase-${PHASES[i]}`, em)}${label([x, y], "↕", "card", `font-size="${1.3 * em}"`)}</g>`;
    });
  }

  const still = (data, shape) => [...waveforms(data, shape), ...plane(data, shape), '<g class="moving"></g>', ...grips(data, shape)].join("");

  /** Return what turns, at a share of the cycle. */
  function moving(data, shape, share) {
    const tips = chain(data.lines, TURN * share).map(shape.plane);
    const parts = [stroke(path([shape.time(share, data.crest), shape.time(share, -data.crest)]), "edge", 1)];
    data.waves.forEach((values, i) => {
      const place = share * (values.length - 1);
      const n = Math.min(Math.floor(place), values.length - 2);
      parts.push(dot(shape.time(share, values[n] + (place - n) * (values[n + 1] - values[n])), `phase-${PHASES[i]}`, shape.em / 3));
    });
    for (let n = 1; data.chain && n < tips.length; n++) {
      const [[x, y], [toX, toY]] = [tips[n - 1], tips[n]];
      if (n > 1) parts.push(`<circle cx="${x}" cy="${y}" r="${Math.hypot(toX - x, toY - y)}" fill="none" style="stroke:var(--simulated)"/>`);
      parts.push(stroke(path([[x, y], [toX, toY]]), "ink", shape.em / 7), dot([toX, toY], "ink", shape.em / 6));
    }
    if (!data.chain) parts.push(stroke(path([tips[0], tips.at(-1)]), "ink", shape.em / 6));
    return parts.join("") + dot(tips.at(-1), "exact", shape.em / 2.6);
  }

  function rows({ waves, lines }) {
    const last = waves[0].length - 1;
    const row = (_, n) => [(360 * n) / last, ...waves.map((values) => values[n]), ...chain(lines, (TURN * n) / last).at(-1)];
    return [["angle (°)", "a (pu)", "b (pu)", "c (pu)", "α (pu)", "β (pu)"], ...waves[0].map(row)];
  }

  spacevec.animationDrawing = { geometry, still, moving, rows };
}
