/* Uploads from the Data page: checked here first, then sent in pieces with a progress bar. */
(() => {
  const RETRIES = 2;
  let active = null;

  const app = () => window.roadplume;
  const zone = () => document.querySelector(".drop-zone");
  const { element } = app();
  const show = (...parts) => document.querySelector(".upload-status")?.replaceChildren(...parts);
  const megabytes = (bytes) => (bytes / 1e6).toLocaleString("en", { maximumFractionDigits: bytes < 1e7 ? 1 : 0 });

  function tell(text, tone) {
    const note = element("p", { className: `notice ${tone}`, textContent: text, role: tone === "error" ? "alert" : "status" });
    if (!zone()) return app().toast(text);
    show(note);
    note.scrollIntoView({ block: "nearest" });
  }

  /* Dash has no component for a plain file input. */
  function prepareUpload() {
    const holder = zone()?.querySelector(".drop-input");
    if (!holder || holder.firstChild) return;
    const input = element("input", { type: "file", multiple: true });
    input.onchange = () => {
      const chosen = [...input.files].map((file) => ({ file, name: file.name }));
      input.value = "";
      upload(chosen);
    };
    holder.append(element("label", { className: zone().matches(".large") ? "button primary" : "button" }, input, "Choose files"));
  }

  function refusedHere(files, { maxBytes, maxText, maxFiles, maxStudyFiles }) {
    const large = files.find(({ file, name }) => file.size > Number(maxBytes) && !/\.zip$/i.test(name));
    if (large) return `${large.name} is larger than the limit of ${maxText} a file. Split it by time: several files can share a role.`;
    const most = files.some(({ name }) => /(^|\/)study\.toml$/i.test(name)) ? maxStudyFiles : maxFiles;
    return files.length > Number(most) && `These are more than ${most} files. Upload them in smaller lots.`;
  }

  function sendPiece(job, route, piece, sent) {
    return new Promise((resolve, reject) => {
      const request = (job.request = new XMLHttpRequest());
      request.open("PUT", app().root() + route);
      request.setRequestHeader("Content-Type", "application/octet-stream");
      request.upload.onprogress = ({ loaded }) => sent(loaded);
      request.onloadend = () => {
        if (request.status === 200) resolve();
        else reject(app().refusal(request.status, request.getResponseHeader("Content-Type"), request.responseText));
      };
      request.send(piece);
    });
  }

  async function sendFile(job, { file, name }, index, progress) {
    for (let offset = 0, failures = 0; offset < Math.max(file.size, 1); ) {
      if (job.cancelled) throw new Error();
      const piece = file.slice(offset, offset + job.piece);
      await piece.slice(0, 1).arrayBuffer().catch(() => {
        throw new Error(`${name} cannot be read. If another program is writing to it, upload a copy.`);
      });
      try {
        await sendPiece(job, `uploads/${job.token}/${index}?offset=${offset}`, piece, (sent) => progress(offset + sent));
        offset += job.piece;
        failures = 0;
      } catch (error) {
        if (error.status || job.cancelled || ++failures > RETRIES) throw error;
        await new Promise((resolve) => setTimeout(resolve, 1000));
      }
    }
  }

  async function upload(files) {
    if (!files.length || !zone()) return;
    if (active) return app().toast("Wait for the present upload to end.");
    const { study, ...limits } = zone().dataset;
    const refused = refusedHere(files, limits);
    if (refused) return tell(`${refused} Nothing was uploaded.`, "error");

    const job = (active = {});
    const total = files.reduce((sum, { file }) => sum + file.size, 0);
    const words = element("p", { textContent: "Starting the upload" });
    const bar = element("progress", { max: Math.max(total, 1), value: 0, ariaLabel: "Upload" });
    const cancel = element("button", { className: "button", textContent: "Cancel" });
    cancel.onclick = () => ((job.cancelled = true), job.request?.abort());
    show(element("div", { className: "upload-progress", ariaLive: "off" }, words, bar, cancel));
    bar.scrollIntoView({ block: "nearest" });
    try {
      const announced = files.map(({ file, name }) => ({ name, size: file.size }));
      Object.assign(job, await app().send("POST", `uploads${study ? app().search({ study }) : ""}`, { files: announced }));
      let done = 0;
      for (const [index, item] of files.entries()) {
        await sendFile(job, item, index, (sent) => {
          bar.value = done + sent;
          words.textContent = `${item.name}: ${megabytes(done + sent)} of ${megabytes(total)} MB in all`;
        });
        done += item.file.size;
      }
      cancel.hidden = job.finishing = true;
      bar.removeAttribute("value");
      words.textContent = "Storing and reading the files";
      const answer = await app().send("POST", `uploads/${job.token}`, {});
      if (zone()) app().openStudy(answer.study, () => tell(answer.message, answer.tone));
      else app().toast(answer.message);
    } catch (error) {
      if (job.token && !job.finishing && error.status !== 403) app().send("DELETE", `uploads/${job.token}`).catch(() => {});
      const cut = !job.finishing && !error.status && "status" in error;
      if (job.cancelled) tell("The upload was cancelled. Nothing was changed.", "");
      else tell(cut ? "The upload was interrupted, and nothing was changed. Check that the server is running, and drop the files again." : error.message, "error");
    } finally {
      active = null;
    }
  }

  /* The files of a drop, with those inside dropped folders. */
  async function dropped(entry) {
    if (entry.isFile) return [{ file: await new Promise((...ends) => entry.file(...ends)), name: entry.fullPath.slice(1) }];
    const reader = entry.createReader();
    const found = [];
    for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
      const wanted = batch.filter(({ name }) => !name.startsWith(".") || name === ".roadplume");
      found.push(...(await Promise.all(wanted.map(dropped))).flat());
    }
    return found;
  }

  /* The whole page takes a drop, so that a near miss does not open the file in the browser. */
  const carriesFiles = (event) => zone() && event.dataTransfer?.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    zone().classList.add("over");
  });
  document.addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || zone()?.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    zone().classList.remove("over");
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry?.()).filter(Boolean);
    const plain = [...event.dataTransfer.files].map((file) => ({ file, name: file.name }));
    if (!entries.some((entry) => entry.isDirectory)) return upload(plain);
    const unreadable = () => tell("That folder cannot be read. Choose its files instead.", "error");
    Promise.all(entries.map(dropped)).then((found) => upload(found.flat()), unreadable);
  });
  window.addEventListener("beforeunload", (event) => active && event.preventDefault());

  Object.assign((window.roadplume ??= {}), { prepareUpload });
})();
