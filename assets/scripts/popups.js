/* Closes a pop-up menu on a click elsewhere, or on Escape. */
"use strict";
{
  function closePopups(except) {
    for (const popup of document.querySelectorAll(".popup[open]")) popup.open = popup === except;
  }

  document.addEventListener("click", (event) => closePopups(event.target.closest(".popup > summary")?.parentElement));
  document.addEventListener("keydown", (event) => event.key === "Escape" && closePopups());
}
