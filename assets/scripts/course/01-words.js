/* Numbers as the course's sentences give them. */
"use strict";

{
  const { DEGREE } = spacevec.course.models;

  const fixed = (value, decimals = 0) => Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−");
  const percent = (share, decimals = 0) => `${fixed(100 * share, decimals)}%`;
  const degrees = (angle) => `${fixed(angle / DEGREE)}°`;
  const rounded = (value, digits) => value.toLocaleString("en", { maximumSignificantDigits: digits });
  const ordinal = (order) => `${order}${{ 2: "nd", 3: "rd" }[order] ?? "th"}`;

  /** A probability, which is never rounded to certainty. */
  function chance(share) {
    if (share < 0.001) return "under 0.1%";
    return share > 0.999 ? "over 99.9%" : percent(share, 1);
  }

  /** An upper limit is rounded down, so that it holds when it is typed back in. */
  const roundedDown = (value, decimals) => fixed(Math.floor(value * 10 ** decimals) / 10 ** decimals, decimals);

  spacevec.course.words = { fixed, percent, degrees, rounded, ordinal, chance, roundedDown };
}
