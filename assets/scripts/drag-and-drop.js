/* Takes files and folders that are dropped anywhere on a page that has a drop zone. */
"use strict";
{
  async function filesIn(entry) {
    const promised = (call) => new Promise((resolve, reject) => call(resolve, reject));
    if (entry.isFile) return [{ file: await promised(entry.file.bind(entry)), name: entry.fullPath.replace(/^\//, "") }];
    const reader = entry.createReader();
    const files = [];
    for (let batch; (batch = await promised(reader.readEntries.bind(reader))).length; ) {
      files.push(...(await Promise.all(batch.map(filesIn))).flat());
    }
    return files;
  }

  const takesDrop = (event) => document.getElementById("drop") && event.dataTransfer.types.includes("Files");

  document.addEventListener("dragover", (event) => {
    if (!takesDrop(event)) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dragging"));
  document.addEventListener("drop", async (event) => {
    if (!takesDrop(event)) return;
    event.preventDefault();
    document.body.classList.remove("dragging");
    const { send, named, report } = spacevec.upload;
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    if (!entries.some((entry) => entry.isDirectory)) return send(named(event.dataTransfer.files));
    try {
      send((await Promise.all(entries.map(filesIn))).flat());
    } catch {
      report("", "The folder could not be read. Zip it and drop the zip.");
    }
  });
}
