/* Sends files to the upload route, and shows how far they have got. */
"use strict";
{
  const { root, on } = spacevec;
  const size = (bytes) => (bytes >= 1e9 ? `${+(bytes / 1e9).toPrecision(3)} GB` : `${+(bytes / 1e6).toPrecision(3)} MB`);
  const part = (selector) => document.querySelector(`#drop ${selector}`);
  const named = (files) => [...files].map((file) => ({ file, name: file.webkitRelativePath || file.name }));
  const OPENING = { navigate: true, isEdit: false };
  let current;

  function mount() {
    const zone = document.getElementById("drop");
    if (!zone) return;
    zone.innerHTML = `
      <label class="button primary">Choose files<input type="file" multiple></label>
      <span class="note">or drop them here: CSV, Excel, COMTRADE, CEV, PQDIF, PL4, MAT, TDMS, Parquet, a zip, a folder or a saved study, up to
        ${size(root.dataset.fileBytes)} a file</span>
      <progress hidden aria-label="Upload"></progress><span class="note" role="status"></span><p class="error" role="alert"></p>
      <details class="recent" hidden><summary>Recent uploads</summary><ul></ul></details>`;
    listRecent();
  }

  async function listRecent() {
    const uploads = await fetch(`${root.dataset.root}uploads`).then((response) => response.json()).catch(() => []);
    const items = uploads.map(({ id, title: textContent, received_at: receivedAt }) => {
      const time = new Date(receivedAt).toLocaleString("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
      const item = document.createElement("li");
      item.append(Object.assign(document.createElement("button"), { type: "button", className: "plain-link", textContent, onclick: () => open(id) }));
      item.append(" ", Object.assign(document.createElement("time"), { dateTime: receivedAt, className: "note", textContent: time }));
      return item;
    });
    part(".recent ul").replaceChildren(...items);
    Object.assign(part(".recent"), { hidden: !items.length, open: !spacevec.controls.texts.upload });
  }

  function report(status, error = "") {
    part("[role=status]").textContent = status;
    part(".error").textContent = error;
    part("progress").hidden = !status;
    spacevec.requests.waiting(Boolean(status));
    // On a phone the drop zone lies in the sheet of controls, which opens for progress and errors.
    document.getElementById("sheet-toggle").ariaExpanded = String(Boolean(status || error));
    if (status || error) document.getElementById("drop").scrollIntoView({ block: "nearest" });
  }

  /** The server checks again; this only spares the wait. */
  function refusal(files) {
    const { fileBytes, batchBytes, batchFiles } = root.dataset;
    const total = files.reduce((sum, { file }) => sum + file.size, 0);
    if (!files.length) return "There are no files in what was dropped.";
    if (files.length > batchFiles) return `That is ${files.length} files, over the limit of ${batchFiles}; split them up.`;
    if (total > batchBytes) return `That is ${size(total)}, over the limit of ${size(batchBytes)}; split it up.`;
    if (files.every(({ file }) => file.size > fileBytes && !/\.zip$/i.test(file.name))) {
      return `The file holds ${size(files[0].file.size)}, over the limit of ${size(fileBytes)}; save a shorter stretch.`;
    }
    return "";
  }

  /** Set the controls for a new source: `data-opens` clears whatever belonged to the last one. */
  function open(upload) {
    spacevec.controls.change({ ...JSON.parse(document.getElementById("drop").dataset.opens), upload }, OPENING);
    listRecent();
    // The reply shows whether the files can be read. If not, they leave the list.
    spacevec.requests.current().then(listRecent);
  }

  /** `use` gets the id of the finished upload. `query` is for the upload route. */
  function send(files, use = open, query = "") {
    current?.abort();
    if (refusal(files)) return report("", refusal(files));
    const form = new FormData();
    for (const { file, name } of files) form.append("files", file, name);
    const request = (current = new XMLHttpRequest());
    request.open("POST", `${root.dataset.root}upload${query}`);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => {
      part("progress").value = loaded / total;
      report(loaded < total ? `Uploading: ${size(loaded)} of ${size(total)}` : "Storing…");
    };
    request.onerror = () => report("", "The upload was cut off. Check the connection and drop the files in again.");
    request.onload = () => {
      const { id, error = `The server refused the upload (status ${request.status}). It may be too large.` } = request.response ?? {};
      report("", id ? "" : error);
      if (id) use(id);
    };
    part("progress").value = 0;
    report("Uploading…");
    request.send(form);
  }

  /** Send files that join the open upload. The page's settings stay. */
  function add(files) {
    const openJoined = (upload) => {
      spacevec.controls.change({ upload, view: "batch" }, OPENING);
      listRecent();
    };
    send(files, openJoined, `?add_to=${encodeURIComponent(spacevec.controls.texts.upload)}`);
  }

  /** Ask for files, or for a folder, and pass them on. */
  function choose(use, webkitdirectory = false) {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, webkitdirectory });
    input.onchange = () => use(named(input.files));
    input.click();
  }

  on("click", "[data-add]", (button) => choose(add, button.dataset.add === "folder"));
  on("click", "#choose-files", () => part("input").click());
  on("change", "#drop input", (input) => {
    if (input.files.length) send(named(input.files));
    input.value = "";
  });
  on("click", "#add-far-end", () => {
    const useAsFarEnd = (remote) => {
      spacevec.controls.change({ remote }, { navigate: true });
      listRecent();
    };
    choose((files) => send(files, useAsFarEnd));
  });
  on("click", "[data-remove]", async (button) => {
    if (!confirm("Remove these files from the server?")) return;
    await fetch(`${root.dataset.root}upload/${button.dataset.remove}`, { method: "DELETE" });
    open("");
  });

  spacevec.upload = { mount, send, named, report };
}
