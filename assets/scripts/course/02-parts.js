/* What a lesson and a problem both show: a picture with its caption, and choices that are marked right or wrong. */
"use strict";

{
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  /** Keep a sum, or a number and its unit, on one line. Writing the same text again would have a screen reader repeat it. */
  function write(target, text) {
    const typeset = text.replace(/(\d) (V|Ω|km)/g, "$1\u00a0$2").replace(/ ([+−]) /g, "\u00a0$1\u00a0");
    if (target.textContent !== typeset) target.textContent = typeset;
  }

  /** Fill a `.picture` with the parts that `draw(box)` returns, and pass on all that it returned. */
  function paint(picture, draw) {
    const box = { x: 0, y: 0, width: picture.clientWidth, height: picture.clientHeight, em: parseFloat(getComputedStyle(picture).fontSize) };
    const drawn = draw(box);
    if (!picture.firstChild) picture.innerHTML = '<svg role="img"></svg>';
    Object.assign(picture.firstChild, { innerHTML: drawn.parts.join(""), ariaLabel: drawn.caption });
    return drawn;
  }

  /** Show a screen's picture and its caption. A caption of more or fewer lines resizes the picture, which is then drawn again. */
  function showFigure(screen, draw) {
    const picture = screen.querySelector(".picture");
    const [height, drawn] = [picture.clientHeight, paint(picture, draw)];
    write(screen.querySelector(".caption"), drawn.caption);
    return picture.clientHeight === height ? drawn : paint(picture, draw);
  }

  function markChoice(screen, chosen) {
    screen.querySelectorAll(".choices button").forEach((button, n) => (button.ariaPressed = n === chosen));
  }

  /** Say whether an answer was right, wrong or (with null) not given. */
  function markOutcome(screen, isRight, words) {
    screen.querySelector(".outcome").dataset.right = isRight;
    write(screen.querySelector(".mark"), words);
  }

  /** Where the words and the picture do not both fit, bring the answer and the picture into view. */
  function bringAnswerIntoView(screen) {
    requestAnimationFrame(() => screen.querySelector(".reply").scrollIntoView());
  }

  const linkTo = ([page, values]) => `${spacevec.root.dataset.root}${page}?${new URLSearchParams(values)}`;

  spacevec.course.parts = { element, write, paint, showFigure, markChoice, markOutcome, bringAnswerIntoView, linkTo };
}
