/* The library's mathematics that must keep up with a hand. A complex number is [re, im]; angles are in radians.
 *
 * tests/browser/test_learn.py holds each function equal to the library's.
 */
"use strict";
{
  const { PI, abs, atan2, cos, exp, hypot, sin, sqrt } = Math;
  const TURN = 2 * PI;
  const SECTORS = { Dbc: 0, Sb: 30, Dab: 60, Sa: 90, Dca: 120, Sc: 150 };
  const NODES = 400; // of each quadrature
  const REACH = 8; // standard deviations

  const polar = (size, angle) => [size * cos(angle), size * sin(angle)];
  const size = ([x, y]) => hypot(x, y);
  const angle = ([x, y]) => atan2(y, x);
  const scaled = ([x, y], factor) => [x * factor, y * factor];
  const turned = (z, by) => polar(size(z), angle(z) + by);
  const sum = (terms) => terms.reduce(([x, y], [u, v]) => [x + u, y + v], [0, 0]);
  const range = (count, from, to) => Array.from({ length: count + 1 }, (_, n) => from + ((to - from) * n) / count);

  /** Three phasors of the given sizes, a third of a turn apart. */
  const balanced = (sizes = [1, 1, 1]) => sizes.map((each, phase) => polar(each, (-TURN * phase) / 3));

  /** The power-invariant positive and negative sequences. */
  const sequences = (phasors) => [1, -1].map((way) => scaled(sum(phasors.map((z, phase) => turned(z, (way * TURN * phase) / 3))), 1 / sqrt(3)));

  const spaceVector = ([vp, vn], time) => sum([turned(vp, time), turned([vn[0], -vn[1]], -time)]);

  function sector(inclination) {
    return Object.keys(SECTORS)[Math.round((inclination * 6) / PI) % 6];
  }

  function ellipse([vp, vn]) {
    const major = size(vp) + size(vn);
    const inclination = ((angle(vp) - angle(vn)) / 2 + TURN) % PI;
    return { major, shapeIndex: major ? abs(size(vp) - size(vn)) / major : 1, inclination, sector: sector(inclination) };
  }

  function fromShape(shapeIndex, inclination) {
    return [[1, 0], polar((1 - shapeIndex) / (1 + shapeIndex), -2 * inclination)];
  }

  /** The inclination of the ellipse of the change plus 90°, which a phase jump leaves alone. */
  function changeInclination(during, before) {
    return (ellipse(sequences(during.map((z, phase) => sum([z, scaled(before[phase], -1)])))).inclination + PI / 2) % PI;
  }

  /** exp(−x)·I₀(x): its power series, or far out its asymptotic one. */
  function scaledBessel(x) {
    const isFar = x > 25;
    let total = 1;
    for (let n = 1, term = 1; term > 1e-12 * total && n < 2 * x + 20; n++) {
      term *= isFar ? (2 * n - 1) ** 2 / (8 * n * x) : (x / (2 * n)) ** 2;
      total += term;
    }
    return isFar ? total / sqrt(TURN * x) : total * exp(-x);
  }

  /** A density on an even grid, with its running integral, either of which can be read anywhere. */
  function tabulated(from, to, density) {
    const nodes = range(NODES, from, to);
    const step = (to - from) / NODES;
    const values = nodes.map(density);
    const areas = [0];
    for (let n = 0; n < NODES; n++) areas.push(areas[n] + (step * (values[n] + 4 * density(nodes[n] + step / 2) + values[n + 1])) / 6);
    const locate = (x) => [Math.floor((x - from) / step), ((x - from) / step) % 1];
    return {
      pdf(x) {
        const [n, part] = locate(x);
        return n >= 0 && n < NODES ? values[n] + part * (values[n + 1] - values[n]) : 0;
      },
      cdf(x) {
        const [n, part] = locate(x);
        if (!(n >= 0 && n < NODES)) return x > from ? 1 : 0;
        return areas[n] + step * part * (values[n] + (part * (values[n + 1] - values[n])) / 2);
      },
      mean: (of) => step * nodes.reduce((total, x, n) => total + (n % NODES ? 1 : 0.5) * values[n] * of(x), 0),
    };
  }

  const rice = (mean) => tabulated(Math.max(mean - REACH, 0), mean + REACH, (x) => x * exp(-((x - mean) ** 2) / 2) * scaledBessel(x * mean));
  const normal = tabulated(-REACH, REACH, (x) => exp((-x * x) / 2) / sqrt(TURN));

  /** The law of the shape index, where the sequences' sizes are `forward` and `backward` times the noise σ. */
  function shapeIndexLaw(forward, backward) {
    const [vp, vn] = [rice(forward), rice(backward)];
    const ratio = (z) => (1 - z) / (1 + z);
    return {
      cdf: (z) => (z < 1 ? vp.mean((x) => vn.cdf(x / ratio(z)) - vn.cdf(x * ratio(z))) : 1),
      pdf(z) {
        const u = Math.max(ratio(z), 1e-12);
        return (2 / (1 + z) ** 2) * vp.mean((x) => x * (vn.pdf(x * u) + vn.pdf(x / u) / u ** 2));
      },
    };
  }

  /** The density of the inclination's error, which is half the sum of the two sequences' errors of angle. */
  function inclinationDensity(forward, backward) {
    const ofAngle = (s) => (t) => exp((-s * s) / 2) / TURN + (s * cos(t) * exp(-((s * sin(t)) ** 2) / 2) * normal.cdf(s * cos(t))) / sqrt(TURN);
    const [narrow, wide] = [Math.max(forward, backward), Math.min(forward, backward)];
    const reach = narrow > REACH ? (2 * REACH) / narrow : PI;
    const [first, second] = [tabulated(-reach, reach, ofAngle(narrow)), ofAngle(wide)];
    return (error) => 2 * first.mean((t) => second(2 * error - t));
  }

  /** One measurement of two sequences with noise σ on each part. */
  const measured = (pair, sigma) => pair.map((z) => sum([z, polar(sigma * sqrt(-2 * Math.log(1 - Math.random())), TURN * Math.random())]));

  spacevec.mathematics = {
    TURN, SECTORS, polar, size, angle, scaled, turned, sum, range, balanced, sequences, spaceVector, sector, ellipse,
    fromShape, changeInclination, shapeIndexLaw, inclinationDensity, measured,
  };
}
