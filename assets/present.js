/* Pinning, and the Present page: the list of slides, which are all computed as soon as it opens. */
(() => {
  const POLL_MS = 600;
  const app = window.roadplume;

  async function call(address, form) {
    const response = await fetch(address, form && { method: "POST", body: new URLSearchParams(form) });
    if (!response.ok && response.headers.get("Content-Type") !== "application/json") throw new Error(response.status < 500 ? await response.text() : "The server failed; its log has the details.");
    return response.json();
  }

  app.actions.pin = (frame) =>
    call(`${app.root()}deck/pin${app.search(app.query())}`, { view: frame.dataset.card }).then(
      ({ number, again }) => app.toast(`${again ? "Already pinned" : "Pinned"} as slide ${number} of the Present page.`),
      (error) => app.toast(`Not pinned: ${error.message}`),
    );

  function mount(study) {
    const { element, fill, clear, show } = app.slides;
    const host = document.getElementById("deck");
    const cards = new Map();
    const rows = new Map();
    let deck = { slides: [], default: true };
    let saving = Promise.resolve();
    const slides = () => deck.slides.map((slide) => ({ ...slide, card: cards.get(slide.address) }));
    const button = (text, onclick, more = {}) => element("button", { className: "button", onclick, ...more }, text);

    const start = button("Start the show", () => show(slides, 0, study), { className: "button primary" });
    const reset = button("Reset", () => confirm("Remove every pinned slide and caption?") && change("reset", {}));
    const about = element("p", { className: "hint" });
    const status = element("p", { className: "hint", role: "status" });
    const failure = element("p", { className: "notice error", role: "alert", hidden: true });
    const list = element("ol", { className: "slide-list" });
    host.replaceChildren(element("div", { className: "deck-head" }, start, about, status, study.editable && reset), failure, list);

    /* Changes go one after another, each naming only its own slide. */
    function change(action, form) {
      failure.hidden = true;
      saving = saving.then(() =>
        call(study.addresses[action], form).then(arrange, (error) => fail(error) ?? call(study.addresses.list).then(arrange, fail)),
      );
    }

    function fail(error) {
      Object.assign(failure, { hidden: false, textContent: error.message });
      host.ariaBusy = "false";
      if (!deck.slides.length) start.disabled = true;
    }

    function row(slide) {
      const { id } = slide;
      const place = () => deck.slides.findIndex((other) => other.id === id);
      const move = (step) => change("change", { id, position: place() + step });
      const parts = {
        box: element("div", { className: "slide-box", inert: true }),
        title: element("h2", {}),
        finding: element("p", {}),
        caption: element("input", {
          placeholder: "Add a caption", ariaLabel: "Caption", maxLength: study.longestCaption,
          onchange: () => change("change", { id, caption: parts.caption.value }),
        }),
        up: button("↑ Earlier", () => move(-1)),
        down: button("↓ Later", () => move(1)),
      };
      const settings = Object.entries(slide.query).map(([key, text]) => `${key}: ${text}`).join(" · ");
      const actions = element(
        "div",
        { className: "actions" },
        button("Show", () => show(slides, place(), study)),
        element("a", { className: "button", href: slide.page }, "Open its page"),
        ...(study.editable ? [parts.up, parts.down, button("Remove", () => change("change", { id, remove: "" }), { className: "button danger" })] : []),
      );
      const caption = study.editable ? parts.caption : slide.caption && element("p", {}, element("strong", {}, slide.caption));
      const words = element("div", {}, parts.title, parts.finding, settings && element("p", { className: "hint" }, settings), caption, actions);
      parts.item = element("li", { className: "card" }, parts.box, words);
      return parts;
    }

    function arrange(listing) {
      deck = listing;
      const focused = document.activeElement;
      for (const [id, parts] of rows) {
        if (deck.slides.some((slide) => slide.id === id)) continue;
        clear(parts.box);
        parts.item.remove();
        rows.delete(id);
      }
      deck.slides.forEach((slide, index) => {
        if (!rows.has(slide.id)) rows.set(slide.id, row(slide));
        const parts = rows.get(slide.id);
        if (list.children[index] !== parts.item) list.insertBefore(parts.item, list.children[index] ?? null);
        if (parts.caption !== focused) parts.caption.value = slide.caption;
        parts.up.disabled = index === 0;
        parts.down.disabled = index === deck.slides.length - 1;
      });
      if (document.activeElement !== focused || focused.disabled) {
        (!focused.isConnected ? start : focused.disabled ? focused.parentNode.firstChild : focused).focus();
      }
      start.disabled = !deck.slides.length;
      reset.hidden = deck.default;
      const pin = study.editable ? " Press Pin on any figure to make your own." : "";
      const origin = deck.default ? `Nothing is pinned, so this is a figure from each page.${pin}` : "";
      about.textContent = deck.slides.length ? `${origin} Arrow keys turn the slides, and D darkens them.` : "This study has no figures yet.";
      paint();
      compute();
    }

    function paint() {
      for (const { id, card, title } of slides()) {
        const parts = rows.get(id);
        parts.title.textContent = card?.title ?? title;
        parts.finding.textContent = card?.finding ?? "";
        if (parts.painted !== (card ?? null)) fill(parts.box, (parts.painted = card ?? null), { still: true });
      }
      const done = slides().filter(({ card }) => card && !card.waiting);
      const failed = done.filter(({ card }) => card.error).length;
      status.textContent = `${done.length - failed} of ${deck.slides.length} ready${failed ? `, ${failed} failed` : ""}`;
      host.ariaBusy = String(done.length < deck.slides.length);
    }

    /* In the deck's order. A long job is started and looked at again after the others. */
    let computing = false;
    async function compute() {
      if (computing) return;
      computing = true;
      const open = () => slides().filter(({ card }) => !card || card.waiting);
      while (host.isConnected && open().length) {
        for (const { address } of open()) {
          if (!host.isConnected) break;
          cards.set(address, await call(address).catch((error) => ({ error: error.message })));
          paint();
          document.dispatchEvent(new CustomEvent("slide-computed", { detail: address }));
        }
        if (open().length) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
      computing = false;
    }

    call(study.addresses.list).then(arrange, fail);
  }

  window.dash_clientside.present = {
    opened: (study) => {
      const whenLaidOut = (tries) => (document.getElementById("deck") ? mount(study) : tries && setTimeout(whenLaidOut, 30, tries - 1));
      if (study) setTimeout(whenLaidOut, 0, 100);
      return window.dash_clientside.no_update;
    },
  };
})();
