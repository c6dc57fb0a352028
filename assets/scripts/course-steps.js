/* The course's six steps.
 *
 * Each has the numbers that it starts from and those that its reveal moves to, at most two controls, a picture with its
 * caption, and the address of the same state on a full page. A picture's `grips` can be dragged, or moved by key.
 */
"use strict";

{
  const m = spacevec.mathematics;
  const { label, dot } = spacevec.svg;
  const { split, plane, chart } = spacevec.courseFrames;
  const PHASES = ["a", "b", "c"];
  const DEGREE = m.TURN / 360;
  const ORIGIN = [0, 0];
  const RADIUS_V = 230 * Math.sqrt(3);
  const SAMPLES = 32;
  const DASHED = 'stroke-dasharray="7 6"';
  const BOLD = 'font-weight="700"';

  const perUnit = (phasors) => m.sequences(phasors).map((z) => m.scaled(z, 1 / Math.sqrt(3)));
  const percent = (share) => (share < 0.0005 ? "under 0.1%" : `${(100 * share).toFixed(1)}%`);
  const signed = (value) => String(Math.round(value)).replace("-", "−");

  function ellipsePage([vp, vn], more) {
    const [[a, b], [c, d]] = [vp, vn].map((z) => [+(RADIUS_V * m.size(z)).toFixed(2), +(m.angle(z) / DEGREE).toFixed(2)]);
    return ["ellipse", { by: "phasors", vp: a, vp_angle: b, vn: c, vn_angle: c ? d : 0, noise_as: "percent", noise_percent: 1, ...more }];
  }

  function shapeWords(pair) {
    const { shapeIndex, inclination } = m.ellipse(pair);
    return shapeIndex > 0.995 ? "A circle: shape index 1.00" : `Shape index ${shapeIndex.toFixed(2)}, long axis at ${Math.round(inclination / DEGREE)}°`;
  }

  function phasorDiagram(box, phasors) {
    const frame = plane(box, "The three phasors", 1.2);
    const before = m.balanced().map((z) => frame.curve([ORIGIN, z], "edge", 0.08, 'stroke-dasharray="3 5"'));
    return [frame, [frame.title, frame.healthy, ...before, ...phasors.map((z, n) => frame.arrow(ORIGIN, z, `phase-${PHASES[n]}`))]];
  }

  const sum = {
    start: { time: 40 },
    controls: [{ play: true }, { key: "time", label: "Time in the cycle", min: 0, max: 360, step: 1, unit: "°", stops: true }],
    link: () => ellipsePage(perUnit(m.balanced()), { view: "waveforms" }),
    draw({ time }, box, shown) {
      const [left, right] = split(box, 0.45);
      const waves = chart(left, { ticks: [0, 90, 180, 270, 360], name: "Time in the cycle (°)", yName: "Voltage", low: -1.15, high: 1.15 });
      const frame = plane(right, "Laid tip to tail", 1.65);
      const value = (n, degrees) => Math.cos((degrees - 120 * n) * DEGREE);
      const tips = [0, 1, 2, 3].map((count) => m.sum(PHASES.slice(0, count).map((_, n) => m.polar(value(n, time), 120 * n * DEGREE))));
      const parts = [waves.axes, waves.upright(time, "edge", 0.08), frame.title, frame.phaseAxes()];
      if (shown) parts.push(frame.ellipse([[1.5, 0], ORIGIN], "exact", 0.12));
      parts.push(frame.arrow(ORIGIN, tips[3], "exact", 0.3));
      PHASES.forEach((phase, n) => {
        const colour = `phase-${phase}`;
        parts.push(waves.curve(m.range(90, 0, 360).map((t) => [t, value(n, t)]), colour, 0.16), dot(waves.at([time, value(n, time)]), colour, 0.35 * box.em));
        parts.push(label(m.sum([waves.at([120 * n + 8, 1]), [0, -0.9 * box.em]]), phase, colour, BOLD), frame.arrow(tips[n], tips[n + 1], colour));
      });
      return { parts, caption: `${PHASES.map((phase, n) => `${phase} = ${signed(100 * value(n, time))}%`).join(", ")}. The purple arrow is their sum.` };
    },
  };

  const draggedPhasors = (state) => m.balanced(PHASES.map((phase) => state[phase] / 100)).map((z, n) => m.turned(z, state[`${PHASES[n]}_angle`] * DEGREE));

  const drag = {
    start: { a: 100, b: 100, c: 100, a_angle: 0, b_angle: 0, c_angle: 0 },
    reveal: { a: 50 },
    limits: Object.fromEntries(PHASES.flatMap((phase) => [[phase, [0, 120]], [`${phase}_angle`, [-180, 180]]])),
    controls: [{ reset: "Make it healthy" }],
    link: (state) => ellipsePage(perUnit(draggedPhasors(state))),
    draw(state, box) {
      const [left, right] = split(box);
      const phasors = draggedPhasors(state);
      const [diagram, parts] = phasorDiagram(left, phasors);
      const [frame, pair] = [plane(right, "The space vector's path", 1.25), perUnit(phasors)];
      parts.push(frame.title, frame.phaseAxes(), frame.healthy, frame.ellipse(pair));
      const grips = PHASES.map((phase, n) => ({
        at: diagram.at(phasors[n]), text: phase, colour: `phase-${phase}`,
        name: `Phase ${phase}: ${Math.round(state[phase])}%, turned by ${signed(state[`${phase}_angle`])}°`,
        to(point) {
          const z = m.turned(diagram.from(point), 120 * n * DEGREE);
          return { [phase]: 100 * m.size(z), [`${phase}_angle`]: m.angle(z) / DEGREE };
        },
        by: (sideways, up) => ({ [phase]: state[phase] + 2 * up, [`${phase}_angle`]: state[`${phase}_angle`] - 2 * sideways }),
      }));
      return { parts, grips, caption: `${shapeWords(pair)}.` };
    },
  };

  const twoCircles = ({ backward }) => [[1, 0], [-backward / 100, 0]];

  const circles = {
    start: { time: 40, backward: 0 },
    reveal: { backward: 35 },
    controls: [{ play: true }, { key: "backward", label: "Second arrow", min: 0, max: 100, step: 1, unit: "%" }],
    link: (state) => ellipsePage(twoCircles(state)),
    draw(state, box) {
      const pair = twoCircles(state);
      const frame = plane(box, "One forwards, one backwards", Math.max(1.4, 1 + state.backward / 100));
      const [joint, tip] = [m.polar(1, state.time * DEGREE), m.spaceVector(pair, state.time * DEGREE)];
      const parts = [frame.title, frame.healthy, frame.circle(joint, state.backward / 100, "paper"), frame.ellipse(pair)];
      parts.push(frame.arrow(ORIGIN, joint, "ink"), frame.arrow(joint, tip, "paper"), dot(frame.at(tip), "exact", 0.3 * box.em));
      const share = Math.round(state.backward);
      return { parts, caption: `Long axis 100% + ${share}%, short axis 100% − ${share}%: shape index ${m.ellipse(pair).shapeIndex.toFixed(2)}.` };
    },
  };

  const jumped = ({ phase, jump }) => m.balanced().map((z, n) => (n === Math.round(phase) ? m.turned(m.scaled(z, 0.7), jump * DEGREE) : z));

  const sectors = {
    start: { phase: 0, jump: 0 },
    reveal: { jump: -25 },
    limits: { phase: [0, 2] },
    controls: [{ key: "phase", label: "Sag on phase", options: PHASES }, { key: "jump", label: "Phase jump", min: -45, max: 45, step: 1, unit: "°" }],
    link: (state) => ellipsePage(perUnit(jumped(state))),
    draw(state, box, shown) {
      const [left, right] = split(box, 0.42);
      const phasors = jumped(state);
      const [diagram, parts] = phasorDiagram(left, phasors);
      parts.push(...phasors.map((z, n) => label(diagram.at(m.scaled(z, 1 + 0.17 / m.size(z))), PHASES[n], `phase-${PHASES[n]}`, BOLD)));
      const [frame, pair] = [plane(right, "The six sectors", 1.15), perUnit(phasors)];
      const { major, inclination, sector } = m.ellipse(pair);
      const change = m.changeInclination(phasors, m.balanced());
      parts.push(frame.title, frame.sectors(sector), frame.ellipse(pair), frame.diameter(major, inclination, "exact", 0.2));
      if (shown) parts.push(frame.diameter(1.15, change, "ink", 0.12, DASHED));
      const verdict = sector === `S${PHASES[Math.round(state.phase)]}` ? "rightly" : "wrongly";
      const ours = shown ? ` The change (dashed) says ${m.sector(change)}.` : "";
      return { parts, caption: `At ${Math.round(inclination / DEGREE)}° the sector rule ${verdict} says ${sector}.${ours}` };
    },
  };

  const NOISY = m.fromShape(0.8, 90 * DEGREE);
  const BINS = 48;
  const MOST_TRIALS = 100_000;
  const CHARTS = [
    { ticks: [0.6, 0.7, 0.8, 0.9, 1], name: "Shape index", read: (seen) => seen.shapeIndex },
    { ticks: [45, 75, 105, 135], name: "Angle of the long axis (°)", read: (seen) => seen.inclination / DEGREE },
  ];
  let pile;

  /** The trials so far and their exact laws. Another noise level starts again. */
  function pileAt(level) {
    if (pile?.level === level) return pile;
    const [forward, backward] = NOISY.map((z) => m.size(z) / (level / 100));
    const ofAngle = m.inclinationDensity(forward, backward);
    const densities = [m.shapeIndexLaw(forward, backward).pdf, (degrees) => DEGREE * ofAngle((degrees - 90) * DEGREE)];
    const laws = CHARTS.map(({ ticks }, n) => m.range(100, ticks[0], ticks.at(-1)).map((x) => [x, densities[n](x)]));
    return (pile = { level, laws, trials: 0, frames: 0, latest: [], counts: CHARTS.map(() => Array(BINS).fill(0)) });
  }

  const noise = {
    start: { noise: 2.5 },
    controls: [{ play: true }, { key: "noise", label: "Noise on each arrow", min: 0.8, max: 5, step: 0.1, unit: "%" }],
    link: (state) => ["ellipse", { si: 0.8, snr: +(m.size(NOISY[1]) / (state.noise / 100)).toPrecision(4) }],
    tick(state) {
      const { counts, latest } = pileAt(state.noise);
      for (let left = Math.min(1 + pile.trials / 60, MOST_TRIALS - pile.trials); left >= 1; left--, pile.trials++) {
        const seen = m.ellipse(m.measured(NOISY, state.noise / 100));
        CHARTS.forEach(({ ticks, read }, n) => {
          const bin = Math.floor((BINS * (read(seen) - ticks[0])) / (ticks.at(-1) - ticks[0]));
          if (bin in counts[n]) counts[n][bin]++;
        });
      }
      if (pile.frames++ % 8 === 0) pile.latest = [...latest.slice(-7), m.measured(NOISY, state.noise / 100)];
    },
    draw(state, box, shown) {
      const { laws, counts, trials, latest } = pileAt(state.noise);
      const [left, right] = split(box, 0.42);
      const frame = plane(left, "Measurements", 1.25);
      const parts = [frame.title, ...latest.map((pair) => frame.ellipse(pair, "simulated", 0.08) + frame.diameter(1.1, m.ellipse(pair).inclination, "simulated", 0.08)), frame.ellipse(NOISY)];
      CHARTS.forEach(({ ticks, name }, n) => {
        const row = { ...right, y: right.y + (n * right.height) / 2, height: right.height / 2 };
        const axes = chart(row, { ticks, name, yName: "Density", high: 1.25 * Math.max(...laws[n].map(([, y]) => y)) });
        const width = (ticks.at(-1) - ticks[0]) / BINS;
        const steps = counts[n].flatMap((count, bin) => [0, 1].map((side) => [ticks[0] + (bin + side) * width, count / width / Math.max(trials, 60)]));
        parts.push(axes.under(steps, "simulated"), axes.axes, shown ? axes.curve(laws[n], "exact", 0.2) : "");
        if (n) parts.push(...[75, 105].map((edge) => axes.upright(edge, "edge", 0.08, DASHED)));
      });
      return { parts, caption: `${trials.toLocaleString("en")} measurements (grey)${shown ? " under the exact laws (purple)" : ""}. Dashed: the sector's edges.` };
    },
  };

  const SAG = perUnit(m.balanced([0.9, 1, 1]));

  const threshold = {
    start: { threshold: 0.92, noise: 9 },
    reveal: { threshold: 0.96 },
    controls: [
      { key: "threshold", label: "Threshold", min: 0.86, max: 0.995, step: 0.001, unit: "" },
      { key: "noise", label: "Noise", min: 2, max: 14, step: 0.5, unit: "%" },
    ],
    link: (state) => ["detection", { solve: "depth", rule: "fixed", threshold: +state.threshold.toFixed(3), noise: +(2.3 * state.noise).toFixed(2), samples: SAMPLES }],
    draw(state, box) {
      const sigma = state.noise / 100 / Math.sqrt(3 * SAMPLES);
      const [healthy, sag] = [[[1, 0], ORIGIN], SAG].map((pair) => m.shapeIndexLaw(...pair.map((z) => m.size(z) / sigma)));
      const curve = (law, from, to) => m.range(80, from, to).map((x) => [x, law.pdf(x)]);
      const curves = [curve(healthy, 0.85, 1), curve(sag, 0.85, 1)];
      const peaks = curves.map((points) => points.reduce((best, point) => (point[1] > best[1] ? point : best)));
      const axes = chart(box, { ticks: [0.85, 0.9, 0.95, 1], name: "Measured shape index", yName: "Density", high: 1.3 * peaks[0][1] });
      const parts = [
        axes.under(curve(healthy, 0.85, state.threshold), "wrong", 'opacity="0.75"'), axes.under(curve(sag, state.threshold, 1), "right", 'opacity="0.75"'),
        axes.axes, axes.curve(curves[0], "ink", 0.16), axes.curve(curves[1], "exact", 0.2), axes.upright(state.threshold, "ink", 0.1, DASHED),
        ...["Healthy", "Sag of 10%"].map((name, n) => label(m.sum([axes.at(peaks[n]), [-n * box.em, -box.em]]), name, n ? "exact" : "ink", BOLD)),
      ];
      const grip = {
        at: axes.at([state.threshold, Infinity]), text: "↔", colour: "ink", name: `Threshold: ${state.threshold.toFixed(3)}`,
        to: (point) => ({ threshold: axes.from(point)[0] }),
        by: (sideways, up) => ({ threshold: state.threshold + 0.002 * (sideways + up) }),
      };
      const caption = `False alarms (orange): ${percent(healthy.cdf(state.threshold))} of healthy cycles. Missed (blue): ${percent(1 - sag.cdf(state.threshold))} of sags.`;
      return { parts, grips: [grip], caption };
    },
  };

  spacevec.courseSteps = { sum, drag, circles, sectors, noise, threshold };
}
