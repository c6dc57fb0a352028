/* The chapter on faults, in the 33 kV system of Bellan's "Clarke Circuit Analysis" (2023). lesson.js says what a step is made of. */
"use strict";

{
  const m = spacevec.mathematics;
  const { label } = spacevec.svg;
  const { perUnit, faultPhasors } = spacevec.course.models;
  const { DASHED, BOLD, split, plane, powerLine } = spacevec.course.frames;
  const { fixed, percent, degrees } = spacevec.course.words;
  const SOURCE_OHMS = [1.23, 18.3];
  const LINE_OHMS_PER_KM = [1.435, 3.102];
  const LENGTH_KM = 5;
  const THRESHOLD = 0.933; // The papers' shape index of a 10% sag.
  const DISTANCE = { key: "km", label: "Distance", min: 0, max: LENGTH_KM, step: 0.1, unit: " km" };

  const faultsPage = ({ km, ohms = 0 }) => ["faults", { x: +(km / LENGTH_KM).toFixed(2), rf: ohms }];

  function solved({ km, ohms = 0 }) {
    const phasors = faultPhasors(SOURCE_OHMS, m.sum([m.scaled(LINE_OHMS_PER_KM, km), [ohms, 0]]));
    const pair = perUnit(phasors);
    // The path's α part is the real part of (Vp + Vn) as it turns.
    return { pair, phaseA: phasors[0], width: m.size(m.sum(pair)), ...m.ellipse(pair) };
  }

  /** Draw the line with a fault that can be dragged, beside the plane. */
  function faultedLine(state, box, title) {
    const [left, right] = split(box, box.width > box.height ? 0.45 : 0.3);
    const [line, frame] = [powerLine(left, LENGTH_KM), plane(right, title, 1.15)];
    const grip = {
      at: line.at(state.km), text: "a", colour: "phase-a", name: `The fault on phase a: ${fixed(state.km, 1)} km from the busbar`,
      to: (point) => ({ km: line.km(point) }),
      by: (sideways, up) => ({ km: state.km + DISTANCE.step * (sideways + up) }),
    };
    const resistance = label(line.at(state.km, 4), `${state.ohms ?? 0} Ω`, "phase-a", BOLD);
    return { frame, grips: [grip], parts: [line.drawing, line.fault(state.km), resistance, frame.title] };
  }

  const place = {
    start: { km: LENGTH_KM },
    reveal: { km: 0.5 },
    controls: [DISTANCE],
    link: faultsPage,
    explain(state) {
      const { phaseA, width } = solved(state);
      const drop = state.km === 0
        ? "With the fault at the busbar, phase a has no voltage. Phases b and c alone give the ellipse a third of the healthy width."
        : `The source and ${fixed(state.km, 1)} km of line divide the voltage. Phase a keeps ${percent(m.size(phaseA))}, and the ellipse ${percent(width)} of the healthy width.`;
      return `${drop} The height never changes, because it comes from phases b and c alone.`;
    },
    draw(state, box) {
      const { pair, shapeIndex } = solved(state);
      const { frame, grips, parts } = faultedLine(state, box, "The path at the busbar");
      const heights = [1, -1].map((y) => frame.curve([[-1, y], [1, y]], "edge", 0.08, DASHED));
      parts.push(frame.phaseAxes(), frame.healthy, ...heights, frame.ellipse(pair));
      return { parts, grips, caption: `Shape index ${fixed(shapeIndex, 2)}. Dashed: the healthy circle's height.` };
    },
  };

  function ruleWords({ shapeIndex, sector }) {
    if (shapeIndex >= THRESHOLD) return `The shape index is not below the threshold of ${THRESHOLD}, so the sector rule sees no sag.`;
    if (sector === "Sa") return "The long axis lies in the Sa sector, so the sector rule names phase a.";
    return `That tilts the long axis into the ${sector} sector, so the sector rule is wrong.`;
  }

  const resistance = {
    start: { km: 2.5, ohms: 0 },
    reveal: { ohms: 20 },
    controls: [{ key: "ohms", label: "Resistance", min: 0, max: 200, step: 1, unit: " Ω" }, DISTANCE],
    link: faultsPage,
    explain(state) {
      const fault = solved(state);
      if (m.size(fault.phaseA) === 0) return `With no line and no resistance, phase a has no voltage. ${ruleWords(fault)}`;
      const cause = state.ohms ? `Through ${state.ohms} Ω` : "With only the line's own resistance";
      return `${cause}, phase a keeps ${percent(m.size(fault.phaseA))} and lags by ${degrees(-m.angle(fault.phaseA))}. ${ruleWords(fault)}`;
    },
    draw(state, box) {
      const { pair, major, shapeIndex, inclination, sector } = solved(state);
      const { frame, grips, parts } = faultedLine(state, box, "The path at the busbar");
      parts.push(frame.sectors(shapeIndex < THRESHOLD ? sector : null), frame.ellipse(solved({ km: state.km }).pair, "simulated", 0.14));
      parts.push(frame.ellipse(pair), frame.diameter(major, inclination, "exact", 0.2));
      const bolted = state.ohms ? " Grey: the same fault with no resistance." : "";
      return { parts, grips, caption: `Shape index ${fixed(shapeIndex, 3)}, long axis at ${degrees(inclination)}.${bolted}` };
    },
  };

  Object.assign(spacevec.course.steps, { place, resistance });
}
