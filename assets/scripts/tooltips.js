/* Shows the `data-tip` of whatever is pointed at or focused. */
"use strict";
{
  const { on } = spacevec;
  const tip = document.getElementById("tip");

  function showTip(element) {
    tip.textContent = element.dataset.tip;
    tip.hidden = false;
    element.setAttribute("aria-describedby", "tip");
    const anchor = element.getBoundingClientRect();
    tip.style.left = "0";
    const below = anchor.bottom + 6 + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(8, Math.min(anchor.left, innerWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${below ? anchor.bottom + 6 : anchor.top - 6 - tip.offsetHeight}px`;
  }

  const hideTip = () => (tip.hidden = true);
  for (const type of ["mouseover", "focusin", "click"]) on(type, "[data-tip]", showTip);
  for (const type of ["mouseout", "focusout"]) on(type, "[data-tip]", hideTip);
  document.addEventListener("wheel", hideTip, { passive: true });
  document.addEventListener("keydown", (event) => event.key === "Escape" && hideTip());
}
