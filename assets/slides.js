/* Draws a slide, and shows a deck full screen. `assets/present.js` holds the deck. */
(() => {
  /* Figures are laid out about this wide and then magnified, so that type, marks and gaps grow together. */
  const LAYOUT_WIDTH = 860;
  const THEME = "roadplume-slides";
  const CONFIG = { displaylogo: false, displayModeBar: false, showTips: false };

  const { element } = window.roadplume;

  let loading;
  const plotly = () =>
    window.Plotly ??
    (loading ??= new Promise((onload, onerror) =>
      document.head.append(element("script", { src: window._dashPlotlyJSURL, onload, onerror })),
    ));

  /* The darkest colours of `components/figures/style.py`, solid and faded, and what stands for them in the dark. */
  const LIGHTER = [
    ["#26313D", "#E8EEF4"], ["#3F4A57", "#C5CDD6"], ["#6B7785", "#A9B6C4"],
    ["#0072B2", "#2386C8"], ["#A03A68", "#E0709F"], ["#6655AA", "#9C8CE0"],
  ];
  const rgba = (hex) => `rgba(${[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16))},`;

  /* A copy, since Plotly writes to what it is given. */
  function themed(figure, dark) {
    let text = JSON.stringify(figure);
    for (const [from, to] of dark ? LIGHTER : []) text = text.replaceAll(`"${from}"`, `"${to}"`).replaceAll(rgba(from), rgba(to));
    return JSON.parse(text);
  }

  /* Plotly fails if a plot is removed while it is drawn, so work on a box takes turns, and only the newest is done. */
  function inTurn(box, work) {
    box.newest = work;
    return (box.turn = Promise.allSettled([box.turn]).then(() => box.newest === work && work()));
  }

  function empty(box) {
    box.querySelectorAll(".js-plotly-plot").forEach((plot) => window.Plotly.purge(plot));
    box.replaceChildren();
  }
  const clear = (box) => inTurn(box, () => empty(box));
  const fill = (box, card, options) => inTurn(box, () => put(box, card, options));

  /* Put a slide's figure or table in a box, or why it has none. */
  async function put(box, card, { dark, still }) {
    if (card?.figure) await plotly();
    empty(box);
    if (!card || card.waiting) return box.append(element("p", { className: "stand-in" }, card?.waiting ?? "Computing"));
    if (card.error) return box.append(element("p", { className: "stand-in failed" }, card.error));
    if (!card.figure) {
      const row = (tag, cells) => element("tr", {}, ...cells.map((text) => element(tag, {}, text)));
      return card.rows.length && box.append(element("table", {}, row("th", card.headers), ...card.rows.map((cells) => row("td", cells))));
    }
    if (!box.clientWidth || !box.clientHeight) return;
    const scale = Math.min(box.clientWidth / LAYOUT_WIDTH, box.clientHeight / (card.height * 0.85));
    const [width, height] = [box.clientWidth, box.clientHeight].map((length) => Math.floor(length / scale));
    const plot = box.appendChild(element("div", { className: "slide-plot" }));
    const { data, layout } = themed(card.figure, dark);
    if (dark) layout.hoverlabel = { ...layout.hoverlabel, bgcolor: "#22384f", font: { color: "#fff" } };
    // Plotly picks the colour of text in translucent cells as if they lay on white.
    for (const trace of dark ? data.filter(({ type }) => type === "heatmap") : []) trace.textfont = { ...trace.textfont, color: "#fff" };
    Object.assign(plot.style, { width: `${width}px`, height: `${height}px` });
    await window.Plotly.newPlot(plot, data, { ...layout, width, height }, { ...CONFIG, staticPlot: still });
    plot.style.transform = `scale(${scale})`;
  }

  /* `slides()` gives the slides as they are now, each with its `card` once that is computed. */
  function show(slides, start, study) {
    let index = start;
    let dark = localStorage.getItem(THEME) === "dark";
    const text = (className, tag = "p") => element(tag, { className });
    const parts = { above: text("above"), finding: text("", "h2"), warning: text("warning"), caption: text("below"), count: text("") };
    const box = text("slide-box", "div");
    const button = (label, title, onclick) => element("button", { title, ariaLabel: title, onclick }, label);
    const theme = button("", "Light or dark (D)", () => act("d"));
    const bar = element(
      "div",
      { className: "slide-bar" },
      study.simulated && element("span", { className: "badge" }, "Simulated data"),
      element("p", { className: "study" }, study.name),
      theme,
      button("←", "Previous slide", () => act("ArrowLeft")),
      parts.count,
      button("→", "Next slide", () => act("ArrowRight")),
      button("Close", "Close (Escape)", () => dialog.close()),
    );
    parts.finding.ariaLive = "polite";
    const stage = element("div", { className: "stage", tabIndex: -1 }, parts.above, parts.finding, parts.warning, box, parts.caption, bar);
    const dialog = element("dialog", { className: "slide-show", ariaLabel: "Slides" }, stage);

    async function draw() {
      const { card, caption, section, title } = slides()[index];
      const name = card?.title ?? title;
      parts.above.textContent = caption || [section, card?.finding && name].filter(Boolean).join(" · ");
      parts.finding.textContent = card?.finding || name;
      parts.finding.classList.toggle("long", parts.finding.textContent.length > 170);
      parts.warning.textContent = card?.warning ?? "";
      parts.caption.textContent = card?.caption ?? "";
      parts.count.textContent = `${index + 1} / ${slides().length}`;
      theme.textContent = dark ? "Light" : "Dark";
      stage.classList.toggle("dark", dark);
      await fill(box, card, { dark });
    }

    function act(key) {
      const last = slides().length - 1;
      const [next, back] = [index + 1, index - 1];
      const to = { ArrowRight: next, ArrowDown: next, PageDown: next, " ": next, ArrowLeft: back, ArrowUp: back, PageUp: back, Home: 0, End: last }[key];
      if (to !== undefined) index = Math.max(0, Math.min(last, to));
      else if (key === "d") localStorage.setItem(THEME, (dark = !dark) ? "dark" : "light");
      else if (key === "f") stage.requestFullscreen?.().catch(() => {});
      else if (key !== "r") return false;
      draw();
      return true;
    }

    const watch = new AbortController();
    const on = (target, name, listener) => target.addEventListener(name, listener, { signal: watch.signal });
    on(document, "keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || (event.key === " " && event.target.tagName === "BUTTON")) return;
      if (act(event.key.length === 1 ? event.key.toLowerCase() : event.key)) event.preventDefault();
    });
    on(window, "resize", draw);
    on(window, "popstate", () => dialog.close());
    on(document, "slide-computed", ({ detail }) => detail === slides()[index].address && draw());
    on(dialog, "close", () => {
      watch.abort();
      if (document.fullscreenElement) document.exitFullscreen();
      clear(box).then(() => dialog.remove());
    });
    // Plotly lays a cover over the body while one drags, which a modal dialog would put out of reach.
    const covers = new MutationObserver(() => dialog.open && document.querySelectorAll("body > .dragcover").forEach((cover) => stage.append(cover)));
    covers.observe(document.body, { childList: true });
    watch.signal.onabort = () => covers.disconnect();
    document.body.appendChild(dialog).showModal();
    stage.focus();
    act("f");
  }

  window.roadplume.slides = { element, fill, clear, show };
})();
