/* The chapter on the ellipse. lesson.js says what a step is made of. */
"use strict";

{
  const m = spacevec.mathematics;
  const { label, dot } = spacevec.svg;
  const { DEGREE, PHASES, ORIGIN, perUnit } = spacevec.course.models;
  const { DASHED, DOTTED, BOLD, split, plane, waveforms } = spacevec.course.frames;
  const { fixed, percent, degrees } = spacevec.course.words;
  const RADIUS_V = 230 * Math.sqrt(3);
  const UNSEEN = 0.005; // A size or a shape index that two decimals print as zero.
  const ON_AXIS = 5 * DEGREE; // A hand that drags a tip along its axis wobbles by about this much.

  function ellipsePage([vp, vn], more) {
    const [[a, b], [c, d]] = [vp, vn].map((z) => [+(RADIUS_V * m.size(z)).toFixed(2), +(m.angle(z) / DEGREE).toFixed(2)]);
    return ["ellipse", { by: "phasors", vp: a, vp_angle: b, vn: c, vn_angle: c ? d : 0, noise_as: "percent", noise_percent: 1, ...more }];
  }

  function phasorDiagram(box, phasors) {
    const frame = plane(box, "The three phasors", 1.2);
    const before = m.balanced().map((z) => frame.curve([ORIGIN, z], "edge", 0.08, DOTTED));
    return [frame, [frame.title, frame.healthy, ...before, ...phasors.map((z, n) => frame.arrow(ORIGIN, z, `phase-${PHASES[n]}`))]];
  }

  const sum = {
    start: { time: 40 },
    controls: [{ play: true }, { key: "time", label: "Time in the cycle", min: 0, max: 360, step: 1, unit: "°", stops: true }],
    link: () => ellipsePage(perUnit(m.balanced()), { view: "waveforms" }),
    explain: () => "The sum keeps its length and turns once a cycle, so it draws a circle. It is the space vector: one point that holds all three of these voltages.",
    draw(state, box, shown) {
      const time = state.time * DEGREE;
      const [left, right] = split(box, 0.45);
      const valueOf = (n, when) => Math.cos(when - 120 * n * DEGREE);
      const [waves, frame] = [waveforms(left, valueOf, 1.15), plane(right, "Laid tip to tail", 1.65)];
      const values = PHASES.map((_, n) => valueOf(n, time));
      const tips = [0, 1, 2, 3].map((count) => m.sum(values.slice(0, count).map((value, n) => m.polar(value, 120 * n * DEGREE))));
      const parts = [waves.axes, waves.upright(state.time, "edge", 0.08), waves.curves, frame.title, frame.phaseAxes()];
      if (shown) parts.push(frame.ellipse([[1.5, 0], ORIGIN], "exact", 0.12));
      parts.push(frame.arrow(ORIGIN, tips[3], "exact", 0.3));
      PHASES.forEach((phase, n) => {
        parts.push(dot(waves.at([state.time, values[n]]), `phase-${phase}`, 0.35 * box.em), frame.arrow(tips[n], tips[n + 1], `phase-${phase}`));
      });
      return { parts, caption: `${PHASES.map((phase, n) => `${phase} = ${percent(values[n])}`).join(", ")}. The purple arrow is their sum.` };
    },
  };

  const draggedPhasors = (state) => m.balanced(PHASES.map((phase) => state[phase] / 100)).map((z, n) => m.turned(z, state[`${PHASES[n]}_angle`] * DEGREE));

  function shapeOf(pair) {
    const { major, shapeIndex } = m.ellipse(pair);
    if (major < UNSEEN) return "point";
    if (shapeIndex < UNSEEN) return "line";
    return shapeIndex > 1 - UNSEEN ? "circle" : "ellipse";
  }

  /** Say how a direction lies to the axes of the phases. */
  function directionWords(direction) {
    const phaseAt = (angle) => PHASES.find((_, n) => Math.abs(Math.sin(angle - 120 * n * DEGREE)) < Math.sin(ON_AXIS));
    const [along, across] = [phaseAt(direction), phaseAt(direction + 90 * DEGREE)];
    if (along) return `along phase ${along}'s axis`;
    return across ? `across phase ${across}'s axis` : `in the direction of ${degrees(direction % Math.PI)}`;
  }

  function explainShape(state) {
    const pair = perUnit(draggedPhasors(state));
    const { major, shapeIndex, inclination } = m.ellipse(pair);
    const isHealthy = PHASES.every((phase) => state[phase] === 100 && state[`${phase}_angle`] === 0);
    if (isHealthy) return "The supply is healthy, so the path is a circle.";
    const isSqueezed = 1 - major * shapeIndex >= major - 1;
    const change = isSqueezed ? `squeezed ${directionWords(inclination + 90 * DEGREE)}` : `stretched ${directionWords(inclination)}`;
    return {
      point: "The path is a point. What the three phases have in common cancels in their sum, and here nothing else is left.",
      line: "The path is a line: an ellipse with no width.",
      circle: `The path is still a circle, at ${percent(major)} of the healthy size. The shape index cannot see this change.`,
      ellipse: `The path is an ellipse, ${change}. Its short axis over its long one is the shape index.`,
    }[shapeOf(pair)];
  }

  function shapeCaption(pair) {
    const { shapeIndex, inclination } = m.ellipse(pair);
    const shape = shapeOf(pair);
    if (shape === "point") return "A point has no shape index.";
    return shape === "circle" ? "A circle: shape index 1.00." : `Shape index ${fixed(shapeIndex, 2)}, long axis at ${degrees(inclination)}.`;
  }

  const drag = {
    start: { a: 100, b: 100, c: 100, a_angle: 0, b_angle: 0, c_angle: 0 },
    reveal: { a: 50 },
    ranges: PHASES.flatMap((phase) => [{ key: phase, min: 0, max: 120, step: 1 }, { key: `${phase}_angle`, min: -180, max: 180, step: 1 }]),
    controls: [{ reset: "Make it healthy" }],
    link: (state) => ellipsePage(perUnit(draggedPhasors(state))),
    explain: (state) => `${explainShape(state)} Drag any tip, or tab to it and use the arrow keys.`,
    draw(state, box) {
      const [left, right] = split(box);
      const phasors = draggedPhasors(state);
      const [diagram, parts] = phasorDiagram(left, phasors);
      const pair = perUnit(phasors);
      const frame = plane(right, "The space vector's path", Math.max(1.25, m.ellipse(pair).major));
      parts.push(frame.title, frame.phaseAxes(), frame.healthy, frame.ellipse(pair));
      const grips = PHASES.map((phase, n) => ({
        at: diagram.at(phasors[n]), text: phase, colour: `phase-${phase}`,
        name: `Phase ${phase}: ${state[phase]}%, turned by ${fixed(state[`${phase}_angle`])}°`,
        to(point) {
          const z = m.turned(diagram.from(point), 120 * n * DEGREE);
          return { [phase]: 100 * m.size(z), [`${phase}_angle`]: m.angle(z) / DEGREE };
        },
        by: (sideways, up) => ({ [phase]: state[phase] + 2 * up, [`${phase}_angle`]: state[`${phase}_angle`] - 2 * sideways }),
      }));
      return { parts, grips, caption: shapeCaption(pair) };
    },
  };

  const twoCircles = ({ backward }) => [[1, 0], [-backward / 100, 0]];

  const circles = {
    start: { time: 40, backward: 0 },
    reveal: { backward: 35 },
    controls: [{ play: true }, { key: "backward", label: "Second arrow", min: 0, max: 100, step: 1, unit: "%" }],
    link: (state) => ellipsePage(twoCircles(state)),
    explain({ backward }) {
      if (backward === 0) return "With no second arrow, the tip draws the healthy circle. Lengthen the second arrow to flatten it.";
      if (backward === 100) return "The two arrows are equally long and turn opposite ways, so the ellipse has closed to a line.";
      return "The second arrow turns backwards, as the negative sequence does. An ellipse is two circles that turn opposite ways, and its long axis lies where the arrows line up.";
    },
    draw(state, box) {
      const pair = twoCircles(state);
      const frame = plane(box, "Arrows and their path", Math.max(1.4, 1 + state.backward / 100));
      const [joint, tip] = [m.polar(1, state.time * DEGREE), m.spaceVector(pair, state.time * DEGREE)];
      const parts = [frame.title, frame.healthy, frame.circle(joint, state.backward / 100, "paper"), frame.ellipse(pair)];
      parts.push(frame.arrow(ORIGIN, joint, "ink"), frame.arrow(joint, tip, "paper"), dot(frame.at(tip), "exact", 0.3 * box.em));
      return { parts, caption: `Long axis 100% + ${state.backward}%, short axis 100% − ${state.backward}%: shape index ${fixed(m.ellipse(pair).shapeIndex, 2)}.` };
    },
  };

  const jumped = ({ phase, jump }) => m.balanced().map((z, n) => (n === phase ? m.turned(m.scaled(z, 0.7), jump * DEGREE) : z));

  const sectors = {
    start: { phase: 0, jump: 0 },
    reveal: { jump: -25 },
    controls: [{ key: "phase", label: "Sag on phase", options: PHASES, min: 0, max: 2, step: 1 }, { key: "jump", label: "Phase jump", min: -45, max: 45, step: 1, unit: "°" }],
    link: (state) => ellipsePage(perUnit(jumped(state))),
    explain(state) {
      const phase = PHASES[state.phase];
      const { inclination, sector } = m.ellipse(perUnit(jumped(state)));
      if (state.jump === 0) return `With no jump, the long axis lies in the middle of the S${phase} sector, so the rule names phase ${phase}.`;
      const tilt = Math.asin(Math.abs(Math.sin(inclination - m.SECTORS[`S${phase}`] * DEGREE)));
      const tilted = `A jump of ${fixed(state.jump)}° tilts the ellipse by ${fixed(tilt / DEGREE, 1)}°`;
      if (sector === `S${phase}`) return `${tilted}. That is less than half a sector, so the rule still names phase ${phase}.`;
      return `${tilted}, into the ${sector} sector, so the rule is wrong. The change from before the sag does not tilt, and Spacevec reads that instead.`;
    },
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
      const verdict = sector === `S${PHASES[state.phase]}` ? "rightly" : "wrongly";
      const ours = shown ? ` The change (dashed) says ${m.sector(change)}.` : "";
      return { parts, caption: `At ${degrees(inclination)} the sector rule ${verdict} says ${sector}.${ours}` };
    },
  };

  Object.assign(spacevec.course.steps, { sum, drag, circles, sectors });
}
