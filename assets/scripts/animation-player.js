/* Plays, scrubs and drags the animation of the space vector. */
"use strict";
{
  const { on } = spacevec;
  const SECONDS_PER_CYCLE = 7;
  const players = new WeakMap();

  function move({ data, shape, share, svg, scrub }) {
    svg.querySelector(".moving").innerHTML = spacevec.animationDrawing.moving(data, shape, share);
    scrub.value = 360 * share;
  }

  function play(player, playing) {
    player.button.textContent = playing ? "Pause" : "Play";
    player.playing = playing;
    cancelAnimationFrame(player.frame);
    let last;
    const step = (now) => {
      player.share = (player.share + Math.min(now - (last ?? now), 100) / 1000 / SECONDS_PER_CYCLE) % 1;
      last = now;
      if (player.svg.getClientRects().length) move(player);
      player.frame = requestAnimationFrame(step);
    };
    if (playing) player.frame = requestAnimationFrame(step);
  }

  function create(canvas) {
    canvas.innerHTML = `<svg class="animation-stage" role="img" aria-label="Three waveforms and the path of their space vector"></svg>
      <div class="player"><button type="button" class="button"></button><input type="range" min="0" max="360" step="1" aria-label="Angle ωt in degrees"></div>`;
    const player = { share: 0.1, svg: canvas.firstChild, button: canvas.querySelector("button"), scrub: canvas.querySelector("input") };
    player.button.onclick = () => play(player, !player.playing);
    player.scrub.oninput = () => {
      player.share = player.scrub.value / 360;
      play(player, false);
      move(player);
    };
    players.set(canvas, player);
    play(player, !matchMedia("(prefers-reduced-motion: reduce)").matches);
    return player;
  }

  function draw(canvas, data) {
    const player = players.get(canvas) ?? create(canvas);
    const room = canvas.closest("[data-slides=on] .touring") ? canvas.clientHeight - 2.3 * spacevec.rem() : undefined;
    const shape = spacevec.animationDrawing.geometry(canvas.clientWidth, data, room);
    Object.assign(player, { data, shape });
    player.svg.setAttribute("viewBox", `0 0 ${canvas.clientWidth} ${shape.height}`);
    player.svg.setAttribute("font-size", 0.9 * shape.em);
    player.svg.innerHTML = spacevec.animationDrawing.still(data, shape);
    move(player);
  }

  // A grip on a crest sets that phase's control, in percent. The grip is redrawn as it moves, so the SVG takes the pointer.
  on("pointerdown", ".grip", (grip, event) => {
    const { key } = grip.dataset;
    const player = players.get(grip.closest(".canvas"));
    event.preventDefault();
    player.svg.setPointerCapture(event.pointerId);
    player.svg.onpointermove = ({ clientX, clientY }) => {
      const { y } = new DOMPoint(clientX, clientY).matrixTransform(player.svg.getScreenCTM().inverse());
      const value = (player.shape.time(0, 0)[1] - y) / player.shape.swing;
      spacevec.controls.change({ [key]: String(Math.round(100 * Math.min(Math.max(value, 0), player.data.crest))) });
    };
    player.svg.onlostpointercapture = () => (player.svg.onpointermove = null);
  });
  // Without this, a touch screen would take the drag for a scroll.
  on("touchstart", ".grip", (_, event) => event.preventDefault(), { passive: false });

  spacevec.animation = { draw, data: (canvas) => players.get(canvas)?.data };
}
