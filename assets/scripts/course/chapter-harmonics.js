/* The chapter on harmonics. lesson.js says what a step is made of. */
"use strict";

{
  const m = spacevec.mathematics;
  const { DEGREE, ORIGIN, harmonic } = spacevec.course.models;
  const { split, plane, waveforms } = spacevec.course.frames;
  const { percent, ordinal } = spacevec.course.words;
  const SIZE = { key: "size", label: "Its size", min: 0, max: 35, step: 1, unit: "%" };
  const REACH = 1.4;
  const CLEAR_LOOPS = 1.3; // The harmonic's speed over the fundamental's, from which a loop is wider than its line.

  const ofState = ({ order, size }) => harmonic(order, size / 100);
  const harmonicsPage = ({ order, size }) => ["harmonics", { h1: order, r1: Math.round(100 * size) }];
  const locus = (frame, { vector }) => frame.curve(m.range(480, 0, m.TURN).map(vector), "exact", 0.18);

  function caption({ order, size, lobes }) {
    return `The ${ordinal(order)} harmonic at ${percent(size)} of the fundamental: ${lobes ? `${lobes} lobes` : "a circle"}.`;
  }

  function explainCount({ order, size, sense, lobes }) {
    const name = `The ${ordinal(order)}`;
    if (size === 0) return "With no harmonic, the path is the healthy circle.";
    if (sense === 0) return `${name} is the same on all three phases. It distorts each waveform but cancels in their sum, so the path stays a circle.`;
    const meetings = sense > 0 ? `forwards, so it overtakes the fundamental ${order} − 1` : `backwards, so it meets the fundamental ${order} + 1`;
    return `${name} turns ${meetings} = ${lobes} times a cycle. Each time, they line up and draw the peak of a lobe.`;
  }

  /** An arrow's tip moves at its size times its order. Where the two tips move opposite ways, their speeds subtract. */
  function explainShape({ order, size, sense }) {
    const speed = order * size;
    const opposed = `${sense > 0 ? "In each valley" : "At each peak"} the two tips move opposite ways`;
    if (speed === 1) return `${opposed} at the same speed, so the path stops and makes a cusp.`;
    if (speed > 1) return `${opposed}. The harmonic's is the faster, so the path runs backwards in a ${speed < CLEAR_LOOPS ? "tiny " : ""}loop.`;
    return `${opposed}, so the path slows and the dots crowd there. Above a size of 1/${order} it would loop.`;
  }

  /** Draw the waveforms beside the plane. */
  function bothViews(wave, box, title) {
    const [left, right] = split(box, 0.4);
    const [waves, frame] = [waveforms(left, wave.phaseValue, REACH), plane(right, title, REACH)];
    return { waves, frame, parts: [waves.axes, waves.curves, frame.title, frame.healthy] };
  }

  /** A size at which the lobes are clear but do not loop. */
  const withClearLobes = ({ order }) => harmonic(order, Math.round(70 / order) / 100);

  const lobes = {
    start: { time: 20, order: 5 },
    controls: [{ play: true }, { key: "order", label: "Order", min: 2, max: 13, step: 1, unit: "" }],
    link: (state) => harmonicsPage(withClearLobes(state)),
    explain: (state) => explainCount(withClearLobes(state)),
    draw(state, box, shown) {
      const [wave, time] = [withClearLobes(state), state.time * DEGREE];
      const { waves, frame, parts } = bothViews(wave, box, "Fundamental and harmonic");
      const [joint, tip] = [m.polar(1, time), wave.vector(time)];
      if (shown) parts.push(locus(frame, wave));
      parts.push(waves.upright(state.time, "edge", 0.08), frame.arrow(ORIGIN, joint, "ink"), frame.arrow(joint, tip, "paper"));
      return { parts, caption: shown ? caption(wave) : "The short arrow is the 5th harmonic." };
    },
  };

  const loops = {
    start: { order: 5, size: 10 },
    reveal: { order: 7 },
    controls: [{ key: "order", label: "Harmonic", options: ["5th", "7th"], min: 5, max: 7, step: 2 }, SIZE],
    link: (state) => harmonicsPage(ofState(state)),
    explain(state) {
      const wave = ofState(state);
      if (!wave.lobes) return explainCount(wave);
      const count = wave.sense > 0 ? `forwards: ${wave.order} − 1` : `backwards: ${wave.order} + 1`;
      return `The ${ordinal(wave.order)} turns ${count} = ${wave.lobes} lobes. ${explainShape(wave)}`;
    },
    draw(state, box) {
      const wave = ofState(state);
      const frame = plane(box, "Dots at equal steps of time", REACH);
      const parts = [frame.title, frame.healthy, locus(frame, wave), frame.dots(m.range(72, 0, m.TURN).map(wave.vector), "ink", 0.16)];
      // The grip stands off the peak, whose shape it would hide.
      const gap = frame.from(m.sum([frame.at(ORIGIN), [2 * box.em, 0]]))[0];
      const grip = {
        at: frame.at([1 + wave.size + gap, 0]), text: "↔", colour: "ink", name: `The harmonic's size: ${state.size}%`,
        to: (point) => ({ size: 100 * (frame.from(point)[0] - gap - 1) }),
        by: (sideways, up) => ({ size: state.size + sideways + up }),
      };
      return { parts, grips: [grip], caption: caption(wave) };
    },
  };

  const triplen = {
    start: { order: 3, size: 0 },
    reveal: { size: 30 },
    controls: [{ key: "order", label: "Order", min: 2, max: 9, step: 1, unit: "" }, SIZE],
    link: (state) => harmonicsPage(ofState(state)),
    explain: (state) => explainCount(ofState(state)),
    draw(state, box) {
      const wave = ofState(state);
      const { frame, parts } = bothViews(wave, box, "The space vector's path");
      return { parts: [...parts, locus(frame, wave)], caption: caption(wave) };
    },
  };

  Object.assign(spacevec.course.steps, { lobes, loops, triplen });
}
