/* The practice problems. Each is a function that takes seeded random numbers, and returns these:
 *
 *   ask, hint        The question, and the formula that it needs.
 *   choices, right   For a choice: the options, and the index of the right one.
 *   unit, judge      For a number: its unit, and a function from a number to [whether it is right, why].
 *   answer, worked   The answer as text, and the steps that lead to it.
 *   records          The samples behind a recording, for the tests to analyse.
 *   draw, link       As in a lesson. The picture gives nothing away until the answer is shown.
 *
 * Links to a set have been given to classes, so do not change the order or the ranges of the random draws.
 */
"use strict";

{
  const m = spacevec.mathematics;
  const { label } = spacevec.svg;
  const { DEGREE, PHASES, ORIGIN, perUnit, harmonic, faultPhasors, unbalanceLaws, falseAlarmChance } = spacevec.course.models;
  const { DASHED, BOLD, split, plane, chart, powerLine } = spacevec.course.frames;
  const { fixed, percent, degrees, rounded, ordinal, chance, roundedDown } = spacevec.course.words;
  const ROUNDING = 1e-9; // An answer at the very edge of its tolerance counts as right.

  const within = (truth, tolerance, unit) => (value) => {
    const isRight = Math.abs(value - truth) <= tolerance + ROUNDING;
    return [isRight, isRight ? "" : `Yours is too ${value > truth ? "high" : "low"}, by more than ${tolerance}${unit}.`];
  };

  const SAG_TYPES = ["Sa", "Sb", "Sc", "Dab", "Dbc", "Dca", "T"];
  const SAMPLES = 64; // in a cycle

  /** The DFT's phasor of one cycle of samples. */
  const phasorOf = (samples) => m.sum(samples.map((value, n) => m.polar((2 * value) / SAMPLES, (-m.TURN * n) / SAMPLES)));

  function sag(random) {
    const [type, depth, noise] = [random.oneOf(SAG_TYPES), random.whole(30, 55), random.whole(5, 9)];
    const dropped = PHASES.filter((phase) => type === "T" || type.includes(phase));
    const during = m.balanced(PHASES.map((phase) => (dropped.includes(phase) ? 1 - depth / 100 : 1)));
    const records = PHASES.map((_, phase) => Array.from({ length: 3 * SAMPLES }, (_, n) => {
      const phasor = (n < SAMPLES ? m.balanced() : during)[phase];
      return m.turned(phasor, (m.TURN * n) / SAMPLES)[0] + (noise / 100 / Math.SQRT2) * random.normal();
    }));
    const measured = records.map((samples) => phasorOf(samples.slice(-SAMPLES)));
    const pair = perUnit(measured);
    const { major, shapeIndex, inclination, sector } = m.ellipse(pair);
    const conclusion = type === "T"
      ? `The path is nearly a circle, of shape index ${fixed(shapeIndex, 2)}, but only ${percent(major)} of the healthy size. All three phases fell: type T.`
      : `The path is an ellipse of shape index ${fixed(shapeIndex, 2)}. Its long axis lies at ${degrees(inclination)}, in the ${sector} sector.`;
    return {
      records,
      ask: "A sag begins after the first cycle of this noisy recording. Which type is it?",
      hint: "S names one phase that falls, D names two, and T is all three.",
      choices: SAG_TYPES, right: SAG_TYPES.indexOf(type), answer: type,
      worked: [`In the last cycle, ${PHASES.map((phase, n) => `phase ${phase} keeps ${percent(m.size(measured[n]))}`).join(", ")}.`, conclusion],
      link: ["ellipse", { by: "sag", sag: type, depth, noise_as: "percent", noise_percent: noise, samples: SAMPLES }],
      draw(box, shown) {
        const [left, right] = shown ? split(box, 0.52) : [box];
        const waves = chart(left, { ticks: [0, 1, 2, 3], name: "Time (cycles)", yName: "Voltage", low: -1.3, high: 1.3, levels: [[-1, "−100%"], [1, "100%"]] });
        const parts = [waves.axes, ...PHASES.flatMap((phase, n) => [
          waves.curve(records[n].map((value, k) => [k / SAMPLES, value]), `phase-${phase}`, 0.13),
          label(waves.at([n / 3 + 0.05, 1.3]), phase, `phase-${phase}`, BOLD),
        ])];
        if (shown) {
          const frame = plane(right, "The last cycle's path", 1.15);
          parts.push(frame.title, frame.sectors(type === "T" ? null : sector), frame.healthy, frame.ellipse(pair));
        }
        return { parts, caption: `Three phase voltages, with noise of ${noise}% on each sample.` };
      },
    };
  }

  function shape(random) {
    const [forward, backward, inclination] = [random.whole(280, 370), random.whole(30, 120), 30 * random.whole(0, 5)];
    const index = (forward - backward) / (forward + backward);
    const pair = m.fromShape(index, inclination * DEGREE);
    return {
      ask: `During a sag, the positive sequence is ${forward} V and the negative sequence ${backward} V. What is the shape index, to two decimals?`,
      hint: "The two arrows add along the long axis, and subtract along the short one.",
      unit: "", judge: within(index, 0.01, ""), answer: fixed(index, 2),
      worked: [
        `The long axis reaches ${forward} + ${backward} = ${forward + backward} V, and the short one ${forward} − ${backward} = ${forward - backward} V.`,
        `The shape index is ${forward - backward} / ${forward + backward} = ${fixed(index, 2)}.`,
      ],
      link: ["ellipse", { by: "phasors", vp: forward, vp_angle: 0, vn: backward, vn_angle: -2 * inclination, noise_as: "percent", noise_percent: 1 }],
      draw(box, shown) {
        const frame = plane(box, "One forwards, one backwards", 1.45);
        const time = (inclination + 40) * DEGREE;
        const [joint, tip] = [m.polar(1, time), m.spaceVector(pair, time)];
        const parts = [frame.title, frame.ellipse(pair), frame.arrow(ORIGIN, joint, "ink"), frame.arrow(joint, tip, "paper")];
        const axes = [[1 + backward / forward, inclination], [1 - backward / forward, inclination + 90]];
        if (shown) parts.push(...axes.map(([size, angle]) => frame.diameter(size, angle * DEGREE, "edge", 0.1, DASHED)));
        return { parts, caption: `The long arrow is ${forward} V, and the short arrow ${backward} V.${shown ? " Dashed: the two axes." : ""}` };
      },
    };
  }

  const CYCLES_A_DAY = 4_320_000; // at 50 Hz
  const NEAR_THRESHOLD = 0.003; // A threshold this far under the highest still counts as right.

  function alarmWords(alarms) {
    if (alarms < 0.001) return "under 0.001 false alarms a day";
    return `${rounded(alarms, 3)} false alarm${rounded(alarms, 3) === "1" ? "" : "s"} a day`;
  }

  function budget(random) {
    const [snr, allowed] = [10 * random.whole(15, 40), random.oneOf([0.1, 1, 10, 100])];
    const alarmsAt = (threshold) => CYCLES_A_DAY * falseAlarmChance(threshold, snr);
    const u = Math.sqrt(2 * Math.log(CYCLES_A_DAY / allowed)) / snr;
    const highest = (1 - u) / (1 + u);
    const answer = roundedDown(highest, 3);
    // Draw again where the fourth decimal leaves a doubt about rounding down.
    if (highest - answer < 0.0001 || highest - answer > 0.0009) return budget(random);
    return {
      ask: `A monitor tests 4,320,000 cycles a day, in white noise at an SNR, |Vp|/σ, of ${snr}. What is the highest threshold, to three decimals, that keeps a budget of ${alarmWords(allowed)}?`,
      hint: "A healthy cycle's |Vn|/|Vp| exceeds u with a chance of about exp(−(SNR·u)²/2). Its shape index is then under (1 − u)/(1 + u).",
      unit: "", answer,
      judge(value) {
        if (value < 0 || value > 1) return [false, "A threshold lies between 0 and 1."];
        const gives = `Yours gives ${alarmWords(alarmsAt(value))}`;
        if (alarmsAt(value) > allowed) return [false, `${gives}, which breaks the budget.`];
        return value < answer - NEAR_THRESHOLD - ROUNDING ? [false, `${gives}, but misses sags that a higher one would catch.`] : [true, `${gives}.`];
      },
      worked: [
        `Each cycle may raise an alarm once in ${rounded(CYCLES_A_DAY / allowed, 3)}, so u = √(2·ln ${rounded(CYCLES_A_DAY / allowed, 3)}) / ${snr} = ${fixed(u, 5)}.`,
        `(1 − u)/(1 + u) = ${fixed(highest, 4)}. Round down, to the safe side: ${answer} gives ${alarmWords(alarmsAt(Number(answer)))}.`,
      ],
      link: ["detection", { solve: "threshold", per_day: allowed, noise: +((Math.sqrt(3 * 32) * 230) / snr).toPrecision(5), samples: 32 }],
      draw(box, shown) {
        const levels = [[-2, "0.01"], [0, "1"], [2, "100"], [4, "10⁴"], [6, "10⁶"]];
        const axes = chart(box, { ticks: [0.92, 0.94, 0.96, 0.98, 1], name: "Threshold", yName: "False alarms a day", low: -3, high: 7, levels, base: -3 });
        const points = m.range(800, 0.92, 1).map((threshold) => [threshold, Math.log10(alarmsAt(threshold))]).filter(([, power]) => power > -3);
        const parts = [axes.axes, axes.curve(points, "exact", 0.2), axes.level(Math.log10(allowed), "wrong", 0.12, DASHED)];
        if (shown) parts.push(axes.upright(Number(answer), "ink", 0.1));
        return { parts, caption: `Dashed: the budget.${shown ? ` Upright: the threshold ${answer}.` : ""}` };
      },
    };
  }

  const ORDERS = [2, 4, 5, 7, 8, 10];

  function order(random) {
    const chosen = random.oneOf(ORDERS);
    const wave = harmonic(chosen, Math.round(random.whole(60, 85) / chosen) / 100);
    const [crowded, way, sign] = wave.sense > 0 ? ["in the valleys", "forwards", "+"] : ["at the peaks", "backwards", "−"];
    return {
      ask: "One harmonic distorts a balanced supply, whose space vector draws this path. Which harmonic is it?",
      hint: "Count the lobes. Then see where the dots crowd, which is where the path slows.",
      choices: ORDERS.map(ordinal), right: ORDERS.indexOf(chosen), answer: `the ${ordinal(chosen)}`,
      worked: [
        `There are ${wave.lobes} lobes. They come from the ${ordinal(wave.lobes - 1)} turning backwards, or from the ${ordinal(wave.lobes + 1)} turning forwards.`,
        `The dots crowd ${crowded}, so the harmonic turns ${way}. Its order is ${wave.lobes} ${sign} 1 = ${chosen}.`,
      ],
      link: ["harmonics", { h1: chosen, r1: Math.round(100 * wave.size) }],
      draw(box) {
        const frame = plane(box, "The space vector's path", 1.05 + wave.size);
        const points = (count) => m.range(count, 0, m.TURN).map(wave.vector);
        const parts = [frame.title, frame.healthy, frame.curve(points(480), "exact", 0.14), frame.dots(points(10 * wave.lobes), "ink", 0.16)];
        return { parts, caption: "The dots lie at equal steps of time. The dotted circle is the fundamental alone." };
      },
    };
  }

  const LINE_KM = 10;

  function distance(random) {
    const [source, perKm, about] = [random.whole(3, 6), random.oneOf([0.4, 0.5, 0.6]), random.whole(15, 90) / 10];
    // The question gives the shape index to three decimals, and the answer follows from just that.
    const index = Number((1 - ((2 / 3) * source) / (source + perKm * about)).toFixed(3));
    const drop = 1.5 * (1 - index);
    const km = (source / drop - source) / perKm;
    const pair = perUnit(faultPhasors([0, source], [0, perKm * km]));
    return {
      ask: `Phase a is faulted to ground, and the shape index at the busbar is ${fixed(index, 3)}. The source's reactance is ${source} Ω and the line's ${perKm} Ω/km, with no resistance anywhere. How far away is the fault?`,
      hint: "A drop d on one phase gives a shape index of 1 − 2d/3. The drop is the source's share of the reactance up to the fault.",
      unit: "km", judge: within(km, 0.2, " km"), answer: `${fixed(km, 1)} km`,
      worked: [
        `The drop is d = 1.5 × (1 − ${fixed(index, 3)}) = ${fixed(drop, 4)}, so the whole reactance is ${source} Ω / d = ${fixed(source / drop, 2)} Ω.`,
        `The line's part is ${fixed(source / drop - source, 2)} Ω. At ${perKm} Ω/km, that is ${fixed(km, 1)} km.`,
      ],
      link: ["faults", { x: +(km / LINE_KM).toFixed(4), km: LINE_KM, zeq: `${source}j`, zline: `${perKm}j` }],
      draw(box, shown) {
        const [left, right] = split(box, box.width > box.height ? 0.5 : 0.3);
        const [line, frame] = [powerLine(left, LINE_KM), plane(right, "The path at the busbar", 1.15)];
        const parts = [line.drawing, shown ? line.fault(km) : "", frame.title, frame.phaseAxes(), frame.healthy, frame.ellipse(pair)];
        return { parts, caption: `Shape index ${fixed(index, 3)}.` };
      },
    };
  }

  const NEAR_SPREAD = 0.95; // A σ of this share of the largest still counts as right.

  function spread(random) {
    const [total, limit, confidence] = [random.whole(8, 40), random.oneOf([1, 1.5, 2, 3]), random.oneOf([90, 95, 99])];
    const lawAt = (ohms) => unbalanceLaws((100 * ohms) / total, (100 * ohms) / total).exact;
    const allowed = (100 - confidence) / 100;
    const factor = Math.sqrt(-Math.log(allowed) / 3);
    const largest = (total * limit) / 100 / factor;
    const answer = roundedDown(largest, 3);
    return {
      ask: `Each phase of a ${total} Ω circuit has a resistance that deviates at random, with the same σ. How large may σ be, if β must stay within ${limit}% in ${confidence}% of installations?`,
      hint: "With equal Gaussian spreads, β exceeds a limit L with a chance of exp(−3·(L·Zt/σ)²). Zt is the circuit's impedance.",
      unit: "Ω", answer: `${answer} Ω`,
      judge(value) {
        if (value <= 0) return [false, "σ must be above zero."];
        const gives = `With yours, ${chance(lawAt(value).exceeds(limit))} of installations break the limit`;
        if (value > largest) return [false, `${gives}. That is more than ${percent(allowed)}${value * NEAR_SPREAD < largest ? ", if only just: round down" : ""}.`];
        return value < NEAR_SPREAD * largest ? [false, `${gives}, so it is tighter than it need be.`] : [true, `${gives}.`];
      },
      worked: [
        `The chance may be ${allowed}, so L·Zt/σ = √(−ln ${allowed} / 3) = ${fixed(factor, 4)}.`,
        `σ = ${limit / 100} × ${total} Ω / ${fixed(factor, 4)}. Rounded down, to the safe side, that is ${answer} Ω.`,
      ],
      link: ["unbalance", { ra: answer, rb: answer, rc: answer, zt: total, limit, confidence }],
      draw(box) {
        const law = lawAt(Number(answer));
        const density = (from) => m.range(120, from, 2 * limit).map((beta) => [beta, law.pdf(beta)]);
        const high = 1.15 * Math.max(...density(0).map(([, value]) => value));
        const axes = chart(box, { ticks: m.range(4, 0, 2 * limit), name: "Unbalance β (%)", yName: "Density", high });
        const parts = [axes.under(density(limit), "wrong", 'opacity="0.75"'), axes.axes, axes.curve(density(0), "exact", 0.2), axes.upright(limit, "ink", 0.1, DASHED)];
        return { parts, caption: `The law of β that you are after. At most ${percent(allowed)} (orange) may lie beyond the limit.` };
      },
    };
  }

  spacevec.course.problems = { sag, shape, budget, order, distance, spread };
}
