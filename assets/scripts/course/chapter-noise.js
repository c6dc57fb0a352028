/* The chapter on noise. lesson.js says what a step is made of. */
"use strict";

{
  const m = spacevec.mathematics;
  const { label } = spacevec.svg;
  const { DEGREE, ORIGIN, perUnit } = spacevec.course.models;
  const { DASHED, BOLD, split, plane, chart } = spacevec.course.frames;
  const { fixed, chance } = spacevec.course.words;

  const NOISY = m.fromShape(0.8, 90 * DEGREE);
  const BINS = 48;
  const SECTOR_SLICES = 120; // of the integral over a sector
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
    const errors = m.range(SECTOR_SLICES, -15 * DEGREE, 15 * DEGREE);
    const slice = errors[1] - errors[0];
    const inSector = errors.slice(1).reduce((total, error) => total + slice * ofAngle(error - slice / 2), 0);
    return (pile = { level, laws, inSector, trials: 0, frames: 0, latest: [], counts: CHARTS.map(() => Array(BINS).fill(0)) });
  }

  const noise = {
    start: { noise: 2.5 },
    controls: [{ play: true }, { key: "noise", label: "Noise on each arrow", min: 0.8, max: 5, step: 0.1, unit: "%" }],
    link: (state) => ["ellipse", { si: 0.8, snr: +(m.size(NOISY[1]) / (state.noise / 100)).toPrecision(4) }],
    explain(state) {
      const spilt = chance(1 - pileAt(state.noise).inSector);
      return `As the piles grow, they settle under curves that can be calculated beforehand: the exact laws. At this noise, the angle leaves its sector in ${spilt} of measurements.`;
    },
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

  const SAMPLES = 32; // in a cycle
  const RARE = 0.001; // A chance that the caption gives as "under 0.1%".

  function mistakes({ threshold, noise }) {
    const sigma = noise / 100 / Math.sqrt(3 * SAMPLES);
    const [healthy, sag] = [[[1, 0], ORIGIN], SAG].map((pair) => m.shapeIndexLaw(...pair.map((z) => m.size(z) / sigma)));
    return { healthy, sag, falseAlarms: healthy.cdf(threshold), misses: 1 - sag.cdf(threshold) };
  }

  const threshold = {
    start: { threshold: 0.92, noise: 9 },
    reveal: { threshold: 0.96 },
    controls: [
      { key: "threshold", label: "Threshold", min: 0.86, max: 0.995, step: 0.001, unit: "" },
      { key: "noise", label: "Noise", min: 2, max: 14, step: 0.5, unit: "%" },
    ],
    link: (state) => ["detection", { solve: "depth", rule: "fixed", threshold: state.threshold, noise: +(2.3 * state.noise).toFixed(2), samples: SAMPLES }],
    explain(state) {
      const { falseAlarms, misses } = mistakes(state);
      if (Math.max(falseAlarms, misses) < RARE) return "At this noise the two curves stand apart, and the threshold lies between them. Both mistakes are rare.";
      const trade = falseAlarms > misses
        ? "Here a false alarm is likelier than a miss. A lower threshold gives fewer false alarms, but misses more sags."
        : "Here a miss is likelier than a false alarm. A higher threshold misses fewer sags, but gives more false alarms.";
      return `${trade} To make both rare, you need little noise and a threshold between the peaks.`;
    },
    draw(state, box) {
      const { healthy, sag, falseAlarms, misses } = mistakes(state);
      const curve = (law, from, to) => m.range(120, from, to).map((x) => [x, law.pdf(x)]);
      const curves = [curve(healthy, 0.85, 1), curve(sag, 0.85, 1)];
      const peaks = curves.map((points) => points.reduce((best, point) => (point[1] > best[1] ? point : best)));
      const axes = chart(box, { ticks: [0.85, 0.9, 0.95, 1], name: "Measured shape index", yName: "Density", high: 1.3 * peaks[0][1] });
      const parts = [
        axes.under(curve(healthy, 0.85, state.threshold), "wrong", 'opacity="0.75"'), axes.under(curve(sag, state.threshold, 1), "right", 'opacity="0.75"'),
        axes.axes, axes.curve(curves[0], "ink", 0.16), axes.curve(curves[1], "exact", 0.2), axes.upright(state.threshold, "ink", 0.1, DASHED),
        ...["Healthy", "Sag of 10%"].map((name, n) => label(m.sum([axes.at(peaks[n]), [0, -box.em]]), name, n ? "exact" : "ink", BOLD)),
      ];
      const grip = {
        at: axes.at([state.threshold, Infinity]), text: "↔", colour: "ink", name: `Threshold: ${fixed(state.threshold, 3)}`,
        to: (point) => ({ threshold: axes.from(point)[0] }),
        by: (sideways, up) => ({ threshold: state.threshold + 0.002 * (sideways + up) }),
      };
      const caption = `False alarms (orange): ${chance(falseAlarms)} of healthy cycles. Missed (blue): ${chance(misses)} of sags.`;
      return { parts, grips: [grip], caption };
    },
  };

  Object.assign(spacevec.course.steps, { noise, threshold });
}
