/* The Export menu: fetches a report, says that it is being made, and shows the server's refusal as a message. */
(() => {
  const opened = () => document.querySelector(".export-menu[open]");
  let busy = false;

  function fileName(response) {
    const header = response.headers.get("Content-Disposition");
    const encoded = header.match(/filename\*=UTF-8''([^;]+)/);
    return encoded ? decodeURIComponent(encoded[1]) : header.match(/filename="?([^";]+)/)[1];
  }

  function tell(text, kind = "") {
    document.querySelector(".export-status")?.remove();
    if (!text) return;
    const note = document.body.appendChild(document.createElement("p"));
    Object.assign(note, { className: `export-status notice ${kind}`, role: kind ? "alert" : "status", textContent: text });
    if (kind) note.append(Object.assign(document.createElement("button"), { className: "button", textContent: "Close", onclick: () => tell("") }));
  }

  async function download(link) {
    const { query, route, save, search } = window.roadplume;
    const address = link.pathname + search({ ...query(), route: route() });
    const ask = () => (tell("Making the export. A large study can take a minute."), fetch(address));
    let response = await ask();
    while (response.status === 429) {
      tell("Waiting for another export to finish.");
      await new Promise((resolve) => setTimeout(resolve, 2000));
      response = await ask();
    }
    if (!response.ok) throw new Error(response.status < 500 ? await response.text() : "the server failed; its log has the details.");
    const file = URL.createObjectURL(await response.blob());
    save(file, fileName(response));
    setTimeout(() => URL.revokeObjectURL(file), 60000);
    const failures = Number(response.headers.get("X-Failures"));
    tell(failures ? `Exported, but ${failures} of its figures could not be made. The file says why.` : "", "warning");
  }

  document.addEventListener("click", async (event) => {
    const link = event.target.closest?.("[data-export]");
    if (link) opened()?.firstChild.focus();
    if (link || !event.target.closest?.(".export-menu")) opened()?.removeAttribute("open");
    if (!link) return;
    event.preventDefault();
    if (busy) return;
    busy = true;
    await download(link).catch((error) => tell(`No export: ${error.message}`, "error"));
    busy = false;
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
