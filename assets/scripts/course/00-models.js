/* The mathematics that only the course needs: harmonics, a fault, random unbalance, and seeded random numbers.
 *
 * Each chapter adds its steps to `spacevec.course.steps`. Their tests hold every number equal to the library's.
 */
"use strict";

{
  const m = spacevec.mathematics;
  const { cos, exp, log, sin, sqrt } = Math;
  const DEGREE = m.TURN / 360;
  const PHASES = ["a", "b", "c"];
  const ORIGIN = [0, 0];

  /** The two sequences, as shares of the healthy circle's radius. */
  const perUnit = (phasors) => m.sequences(phasors).map((z) => m.scaled(z, 1 / sqrt(3)));

  /** A balanced harmonic on a fundamental of size 1, after Bellan's "Space-Vector Locus Diagrams" (2023). */
  function harmonic(order, size) {
    const sense = [0, 1, -1][order % 3]; // Forwards is 1 and backwards −1. A triplen does not reach the space vector.
    return {
      order, size, sense,
      lobes: sense && size ? Math.abs(sense * order - 1) : 0,
      vector: (time) => m.sum([m.polar(1, time), m.polar(sense ? size : 0, sense * order * time)]),
      phaseValue: (phase, time) => cos(time - 120 * DEGREE * phase) + size * cos(order * (time - 120 * DEGREE * phase)),
    };
  }

  /** The busbar's phasors while phase a is faulted to ground, with no load. `beyond` is the line's and the fault's impedance. */
  function faultPhasors(source, beyond) {
    const loop = m.sum([source, beyond]);
    return [m.polar(m.size(beyond) / m.size(loop), m.angle(beyond) - m.angle(loop)), ...m.balanced().slice(1)];
  }

  /** The three terms of δp, eq. (5) of Bellan's "Negative-Sequence Current" (2022). Its length over Zt is the unbalance β. */
  const unbalanceTerms = (deviations) => deviations.map((deviation, phase) => m.polar(deviation / 3, 120 * DEGREE * phase));

  const DIRECTIONS = m.range(128, 0, m.TURN / 2).slice(1);
  const BISECTIONS = 40;

  /** The Hoyt law: that of the length of a zero-mean Gaussian vector, whose variances along its two axes are given. */
  function hoyt(first, second) {
    const variances = DIRECTIONS.map((t) => first * cos(t) ** 2 + second * sin(t) ** 2);
    const mean = (of) => variances.reduce((total, variance) => total + of(variance), 0) / variances.length;
    const exceeds = (r) => mean((variance) => exp((-r * r) / (2 * variance)));
    return {
      exceeds,
      pdf: (r) => mean((variance) => (r / variance) * exp((-r * r) / (2 * variance))),
      quantile(share) {
        let [low, high] = [0, 10 * sqrt(first + second)];
        for (let n = 0; n < BISECTIONS; n++) {
          const middle = (low + high) / 2;
          if (exceeds(middle) > 1 - share) low = middle;
          else high = middle;
        }
        return high;
      },
    };
  }

  /** The exact law of β and the paper's Rayleigh law, where phases a and c share one standard deviation. */
  function unbalanceLaws(others, b) {
    const [alongB, acrossB] = [(b ** 2 + others ** 2 / 2) / 9, others ** 2 / 6];
    const mean = (alongB + acrossB) / 2;
    return { exact: hoyt(alongB, acrossB), paper: hoyt(mean, mean) };
  }

  /** The chance that a healthy window's shape index falls below a threshold, where `snr` is |Vp|/σ. */
  function falseAlarmChance(threshold, snr) {
    const u = (1 - threshold) / (1 + threshold);
    return exp(-((snr * u) ** 2) / (2 * (1 + u * u))) / (1 + u * u);
  }

  /** Random numbers that one text gives alike in every browser: Mulberry32, seeded by the text's FNV-1a hash. */
  function seeded(text) {
    let state = [...text].reduce((hash, letter) => Math.imul(hash ^ letter.codePointAt(0), 16777619), 2166136261);
    function uniform() {
      state = (state + 0x6d2b79f5) | 0;
      let bits = Math.imul(state ^ (state >>> 15), state | 1);
      bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
      return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
    }
    return {
      whole: (low, high) => low + Math.floor(uniform() * (high - low + 1)),
      oneOf: (items) => items[Math.floor(uniform() * items.length)],
      normal: () => sqrt(-2 * log(1 - uniform())) * cos(m.TURN * uniform()),
    };
  }

  spacevec.course = {
    steps: {},
    models: { DEGREE, PHASES, ORIGIN, perUnit, harmonic, faultPhasors, unbalanceTerms, unbalanceLaws, falseAlarmChance, seeded },
  };
}
