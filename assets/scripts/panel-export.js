/* Saves a panel as SVG, PNG or CSV. */
"use strict";
{
  const { on, resolveColours } = spacevec;
  const PNG_SCALE = 2.5;

  function save(name, blob) {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 10000);
  }

  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    const plain = value.replaceAll("\u00a0", " ").replace(/^−(?=\d)/, "-");
    // A leading quote keeps a spreadsheet from running a name as a formula.
    const safe = /^[=+\-@\t\r]/.test(plain) && !/^-[\d.,]+ ?[%°]?$/.test(plain) ? `'${plain}` : plain;
    return `"${safe.replaceAll('"', '""')}"`;
  }

  /** A figure whose points are not its numbers, such as bars in groups, gives its own `meta.table`. */
  function figureRows({ data, layout }) {
    if (layout.meta?.table) return layout.meta.table;
    const rows = [["series", layout.xaxis.title?.text || "x", layout.yaxis.title?.text || "y"]];
    for (const { name = "", meta: fullName = name, x, y, z, text } of data) {
      if (z) y.forEach((row, i) => x.forEach((column, j) => rows.push([text[i][j], column, row])));
      else x.forEach((value, i) => value !== null && rows.push([fullName, value, y[i]]));
    }
    return rows;
  }

  function rowsOf(panel) {
    const { figure, animation } = spacevec.panels.content(panel);
    if (figure) return figureRows(figure);
    if (animation) return spacevec.animationDrawing.rows(animation);
    return [...panel.querySelectorAll(".body tr, .body dl > div")].map((row) => [...row.children].map((c) => c.textContent));
  }

  async function svgOf(panel) {
    const canvas = panel.querySelector(".canvas");
    if (panel.dataset.kind === "figure") return spacevec.figures.svg(canvas);
    const original = canvas.querySelector("svg");
    const copy = original.cloneNode(true);
    const { width, height } = original.viewBox.baseVal;
    copy.setAttribute("width", width);
    copy.setAttribute("height", height);
    copy.setAttribute("style", `background: var(--card); font-family: ${getComputedStyle(original).fontFamily}`);
    return resolveColours(new XMLSerializer().serializeToString(copy));
  }

  async function pngOf(svg) {
    const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
    await image.decode();
    const canvas = new OffscreenCanvas(PNG_SCALE * image.width, PNG_SCALE * image.height);
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return canvas.convertToBlob();
  }

  on("click", "[data-export]", async (button) => {
    const panel = button.closest(".panel");
    const kind = button.dataset.export;
    const name = `${panel.id.replace("panel", "spacevec")}.${kind}`;
    await spacevec.panels.draw(panel);
    const everySample = spacevec.panels.content(panel).figure?.layout.meta?.csv;
    if (kind === "csv" && everySample) {
      const response = await fetch(everySample);
      if (response.ok) save(name, await response.blob());
      else alert(await response.text());
    } else if (kind === "csv") {
      const lines = rowsOf(panel).map((row) => `${row.map(cell).join(",")}\r\n`);
      save(name, new Blob(["\ufeff", ...lines], { type: "text/csv" }));
    } else {
      const svg = await svgOf(panel);
      save(name, kind === "png" ? await pngOf(svg) : new Blob([svg], { type: "image/svg+xml" }));
    }
  });
}
