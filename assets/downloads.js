/* The Export menu, and every download that a job may make: its progress, its Cancel button, and why it failed. */
(() => {
  const POLL_MS = 300;
  const SHOWN_AFTER_MS = 250;
  const app = window.roadplume;
  const { element } = app;
  const opened = () => document.querySelector(".export-menu[open]");
  const underWay = new Set();

  function fileName(response) {
    const header = response.headers.get("Content-Disposition");
    const encoded = header.match(/filename\*=UTF-8''([^;]+)/);
    return encoded ? decodeURIComponent(encoded[1]) : header.match(/filename="?([^";]+)/)[1];
  }

  /* A note in the corner. Each download has its own. */
  function newNote() {
    const corner = document.querySelector(".downloads") ?? document.body.appendChild(element("div", { className: "downloads" }));
    const note = corner.appendChild(element("div", { className: "export-status notice", role: "status", hidden: true }));
    setTimeout(() => (note.hidden = false), SHOWN_AFTER_MS);
    return note;
  }

  function conclude(note, text, kind) {
    Object.assign(note, { className: `export-status notice ${kind}`, role: "alert", hidden: false });
    note.replaceChildren(element("p", {}, text), element("button", { className: "button", onclick: () => note.remove() }, "Close"));
  }

  /* Ask until the file is there, as `web/files.py` describes. */
  async function download(address, name) {
    if (underWay.has(address)) return;
    underWay.add(address);
    const headers = { Prefer: "respond-async", "X-Download": Math.random().toString(36).slice(2) };
    const note = newNote();
    const words = element("p", {}, `${name}: starting`);
    const bar = element("progress", { max: 1, value: 0, ariaLabel: "Progress" });
    const cancel = () => (note.remove(), fetch(address, { method: "DELETE", headers }).catch(() => {}));
    note.append(words, bar, element("button", { className: "button", onclick: cancel }, "Cancel"));
    try {
      while (note.isConnected) {
        const response = await fetch(address, { headers });
        const later = Number(response.headers.get("Retry-After"));
        if (!note.isConnected) break;
        if (response.status === 200) return await deliver(response, note);
        if (response.status === 202) {
          const { step, fraction } = await response.json();
          [words.textContent, bar.value, headers["X-Again"]] = [`${name}: ${step}`, fraction, "true"];
        } else {
          const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
          const text = plain ? await response.text() : "the server failed; its log has the details.";
          if (!later) throw new Error(text);
          words.textContent = `${name} is waiting, as ${text.split(".")[0]}`;
        }
        await new Promise((resolve) => setTimeout(resolve, later * 1000 || POLL_MS));
      }
    } catch (error) {
      conclude(note, `No export: ${error instanceof TypeError ? "the server does not answer." : error.message}`, "error");
    } finally {
      underWay.delete(address);
    }
  }

  async function deliver(response, note) {
    const file = URL.createObjectURL(await response.blob());
    app.save(file, fileName(response));
    setTimeout(() => URL.revokeObjectURL(file), 60000);
    const failures = Number(response.headers.get("X-Failures"));
    if (failures) conclude(note, `Exported, but ${failures} of its figures could not be made. The file says why.`, "warning");
    else note.remove();
  }

  app.actions.csv = (frame) => download(`${app.root()}tables/${frame.dataset.card}.csv${app.search(app.query())}`, "Table");

  document.addEventListener("click", (event) => {
    const link = event.target.closest?.("[data-export], [data-download]");
    if (link) opened()?.firstChild.focus();
    if (link || !event.target.closest?.(".export-menu")) opened()?.removeAttribute("open");
    if (!link) return;
    event.preventDefault();
    download(link.pathname + app.search({ ...app.query(), route: app.route() }), link.dataset.download ?? link.firstChild.textContent);
  });

  document.addEventListener("keydown", (event) => {
    const menu = opened();
    if (!menu) return;
    const stops = [...menu.querySelectorAll("summary, a")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") {
      stops[0].focus();
      menu.open = false;
    } else if (step && stops.includes(event.target)) {
      event.preventDefault();
      stops.at((stops.indexOf(event.target) + step) % stops.length).focus();
    }
  });
})();
