/* The chapter on unbalance. Deviations and β are in percent, of the total impedance and of the positive sequence.
 * lesson.js says what a step is made of.
 */
"use strict";

{
  const m = spacevec.mathematics;
  const { label } = spacevec.svg;
  const { PHASES, ORIGIN, unbalanceTerms, unbalanceLaws, seeded } = spacevec.course.models;
  const { DASHED, BOLD, split, plane, chart } = spacevec.course.frames;
  const { fixed, chance, roundedDown } = spacevec.course.words;
  const TOTAL_OHMS = 5;
  const MOST = 9; // The largest deviation, in percent: small beside the total impedance, as the paper assumes.
  const CONFIDENCE = 0.95;

  function unbalancePage(sigmas, more) {
    const ohms = PHASES.map((phase, n) => [`r${phase}`, +((TOTAL_OHMS * sigmas[n]) / 100).toFixed(4)]);
    return ["unbalance", { ...Object.fromEntries(ohms), zt: TOTAL_OHMS, ...more }];
  }

  const deviationsOf = (state) => PHASES.map((phase) => state[phase]);
  const betaOf = (state) => m.size(m.sum(unbalanceTerms(deviationsOf(state))));

  const deviations = {
    start: { a: 6, b: 0, c: 0 },
    reveal: { b: 6, c: 6 },
    ranges: PHASES.map((key) => ({ key, min: -MOST, max: MOST, step: 1 })),
    controls: [{ reset: "Raise phase a alone" }],
    link: () => ["unbalance", { view: "circuits" }],
    explain(state) {
      const { a, b, c } = state;
      const result = a === b && b === c
        ? "The three resistances are equal, so the arrows leave no gap and there is no unbalance."
        : `The resistances differ, so the arrows leave a gap (purple). Its length is the unbalance: about ${fixed(betaOf(state), 1)}%.`;
      return `${result} Only the differences between the phases count. Drag any of the three.`;
    },
    draw(state, box) {
      const [left, right] = split(box, 0.42);
      const levels = [-MOST, 0, MOST].map((level) => [level, `${fixed(level)}%`]);
      const bars = chart(left, { ticks: [0, 3], name: "Phase", yName: "Deviation of resistance", low: -MOST - 1, high: MOST + 1, levels, unnumbered: true });
      const terms = unbalanceTerms(deviationsOf(state));
      const tips = [0, 1, 2, 3].map((count) => m.sum(terms.slice(0, count)));
      const frame = plane(right, "A third of each, tip to tail", Math.max(MOST / 3, ...tips.map(m.size)));
      const parts = [bars.axes, frame.title, frame.phaseAxes(), frame.arrow(ORIGIN, tips[3], "exact", 0.4)];
      const grips = PHASES.map((phase, n) => {
        const [colour, top] = [`phase-${phase}`, [n + 0.5, state[phase]]];
        parts.push(bars.curve([[n + 0.5, 0], top], colour, 1), frame.arrow(tips[n], tips[n + 1], colour, 0.16));
        return {
          at: bars.at(top), text: phase, colour, name: `The deviation of phase ${phase}: ${fixed(state[phase])}%`,
          to: (point) => ({ [phase]: bars.from(point)[1] }),
          by: (sideways, up) => ({ [phase]: state[phase] + sideways + up }),
        };
      });
      return { parts, grips, caption: `${PHASES.map((phase) => `${phase} = ${fixed(state[phase])}%`).join(", ")}: β = ${fixed(betaOf(state), 1)}%.` };
    },
  };

  const random = seeded("installations");
  const INSTALLATIONS = Array.from({ length: 400 }, () => PHASES.map(random.normal));
  const REACH = 8; // The largest β that the pictures show, in percent.

  /** Each installation keeps its own draw, so that the cloud moves smoothly as the spreads change. */
  function cloudOf(sigmas) {
    const points = INSTALLATIONS.map((draws) => m.sum(unbalanceTerms(draws.map((draw, n) => draw * sigmas[n]))));
    return points.filter((point) => m.size(point) < REACH);
  }

  const densityOf = (law, from = 0) => m.range(160, from, REACH).map((beta) => [beta, law.pdf(beta)]);

  function densityChart(box, curves) {
    const high = 1.15 * Math.max(...curves.flat().map(([, density]) => density));
    return chart(box, { ticks: m.range(4, 0, REACH), name: "Unbalance β (%)", yName: "Density", high });
  }

  const cloud = {
    start: { b: 2, others: 2 },
    reveal: { b: 6 },
    controls: [
      { key: "b", label: "σ of phase b", min: 0.5, max: 6, step: 0.1, unit: "%" },
      { key: "others", label: "σ of a and c", min: 0.5, max: 6, step: 0.1, unit: "%" },
    ],
    link: ({ b, others }) => unbalancePage([others, b, others]),
    explain({ b, others }) {
      const laws = unbalanceLaws(others, b);
      const [exact, paper] = [laws.exact, laws.paper].map((law) => fixed(law.quantile(0.99), 1));
      if (b === others) return `The three spreads are equal, so the cloud is round and the paper's Rayleigh law is exact. One installation in 100 has β above ${exact}%.`;
      const shape = b > others ? "Phase b spreads most, so the cloud is longest along its axis." : "Phase b spreads least, so the cloud is narrowest along its axis.";
      const verdict = exact === paper ? "agrees to this precision" : `says only ${paper}%`;
      return `${shape} One installation in 100 has β above ${exact}%. The paper's Rayleigh law takes the cloud as round, and ${verdict}.`;
    },
    draw({ b, others }, box) {
      const [left, right] = split(box);
      const laws = unbalanceLaws(others, b);
      const curves = [densityOf(laws.exact), densityOf(laws.paper)];
      const [frame, axes] = [plane(left, "One dot for each installation", REACH), densityChart(right, curves)];
      const parts = [frame.title, frame.phaseAxes(), frame.dots(cloudOf([others, b, others]), "simulated-ink", 0.11)];
      parts.push(axes.axes, axes.curve(curves[0], "exact", 0.2), axes.curve(curves[1], "paper", 0.16, DASHED));
      return { parts, caption: "β is a dot's distance from the centre. Purple: its exact law. Dashed: the paper's law." };
    },
  };

  const LIMIT = { key: "limit", label: "Limit on β", min: 0.5, max: 5, step: 0.1, unit: "%" };

  const tolerance = {
    start: { sigma: 1.5, limit: 2 },
    reveal: { sigma: 3 },
    controls: [{ key: "sigma", label: "σ of each phase", min: 0.5, max: 6, step: 0.1, unit: "%" }, LIMIT],
    link: ({ sigma, limit }) => unbalancePage([sigma, sigma, sigma], { limit }),
    explain({ sigma, limit }) {
      const { exact } = unbalanceLaws(sigma, sigma);
      const widest = roundedDown((sigma * limit) / exact.quantile(CONFIDENCE), 1);
      const verdict = exact.exceeds(limit) > 1 - CONFIDENCE ? `To keep 95% within it, σ must fall to ${widest}%.` : `At least 95% stay within it for any σ up to ${widest}%.`;
      return `With σ = ${fixed(sigma, 1)}%, ${chance(exact.exceeds(limit))} of installations break the ${fixed(limit, 1)}% limit. ${verdict}`;
    },
    draw({ sigma, limit }, box) {
      const [left, right] = split(box);
      const { exact } = unbalanceLaws(sigma, sigma);
      const [points, curve] = [cloudOf([sigma, sigma, sigma]), densityOf(exact)];
      const [frame, axes] = [plane(left, "One dot for each installation", REACH), densityChart(right, [curve])];
      const parts = [
        frame.title, frame.phaseAxes(), frame.dots(points.filter((point) => m.size(point) <= limit), "simulated-ink", 0.11),
        frame.dots(points.filter((point) => m.size(point) > limit), "wrong", 0.13), frame.circle(ORIGIN, limit, "ink", DASHED),
        axes.under(densityOf(exact, limit), "wrong", 'opacity="0.75"'), axes.axes, axes.curve(curve, "exact", 0.2), axes.upright(limit, "ink", 0.1, DASHED),
        label(m.sum([axes.at([limit, Infinity]), [3 * box.em, 0]]), "Limit", "ink", BOLD),
      ];
      const grip = {
        at: axes.at([limit, Infinity]), text: "↔", colour: "ink", name: `Limit: ${fixed(limit, 1)}%`,
        to: (point) => ({ limit: axes.from(point)[0] }),
        by: (sideways, up) => ({ limit: limit + LIMIT.step * (sideways + up) }),
      };
      return { parts, grips: [grip], caption: `Over the limit (orange): ${chance(exact.exceeds(limit))} of installations.` };
    },
  };

  Object.assign(spacevec.course.steps, { deviations, cloud, tolerance });
}
