/* Keeps the URL, the controls and the cards in step.
 *
 * The query is the page's whole state. When it changes, the main card is asked for first, and the
 * others one after another once it is drawn, so that the figure in sight never waits for the rest.
 */
(() => {
  const POLL_MS = 250;
  const BUSY_MS = 200;
  const RETRY_MS = 3000;
  const PATIENCE_MS = 20000;
  const who = Math.random().toString(36).slice(2);
  const fresh = () => ({ query: {}, page: {}, texts: {}, cards: {}, round: 0, controls: [], refused: {}, marked: {} });
  let state = fresh();
  let tickets = 0;

  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const frames = () => [...document.querySelectorAll("[data-card]")];
  const cardOf = (frame) => (state.cards[frame.dataset.card] ??= {});
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const search = (query) => "?" + new URLSearchParams(query).toString().replace(/%3B/g, ";").replace(/%3A/g, ":");

  async function until(test, ms = PATIENCE_MS) {
    for (const end = Date.now() + ms; !test() && Date.now() < end; ) await pause(8);
  }

  const plotted = (frame) =>
    [...frame.querySelectorAll(".dash-graph")].every(
      (graph) => graph.querySelector(".main-svg") && !graph.querySelector(".dash-graph--pending"),
    );

  /* Ask the server for a card, and put in what it answers. */
  async function ask(frame, action = "") {
    const card = cardOf(frame);
    clearTimeout(card.poll);
    const ticket = (card.ticket = ++tickets);
    const current = () => card.ticket === ticket && frame.isConnected;
    const slow = setTimeout(() => current() && frame.setAttribute("aria-busy", "true"), BUSY_MS);
    const body = new URLSearchParams({
      key: card.key ?? "",
      kind: ["main", "headline"].find((kind) => frame.classList.contains(kind)) ?? "",
      table: frame.querySelector(".table-fold[open]") ? "open" : "",
      action,
      who,
    });
    const response = await fetch(`${state.page.root}cards/${frame.dataset.card}${search(state.query)}`, { method: "POST", body }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    clearTimeout(slow);
    if (!current()) return;
    if (!answer) return unanswered(frame);
    // The figure is drawn before the text around it costs any time.
    const [first, ...others] = answer.parts;
    if (first) setProps(first[0], { children: first[1] });
    card.key = undefined;
    await pause(0);
    if (!current()) return;
    for (const [id, children] of others) setProps(id, { children });
    // A job's end is news to whatever listens to the query.
    if (card.waiting && !answer.status.waiting) setProps("query", { data: { ...state.query } });
    show(frame, answer.status, response.headers.get("Retry-After") * 1000);
  }

  /* The card stays faded, since it shows the last settings, and is asked for again until the server is back. */
  function unanswered(frame) {
    toast("The server does not answer. Faded figures are out of date; they follow as soon as it does.");
    frame.setAttribute("aria-busy", "true");
    cardOf(frame).poll = setTimeout(() => frame.isConnected && ask(frame), RETRY_MS);
  }

  function show(frame, status, retryMs = 0) {
    const card = cardOf(frame);
    Object.assign(card, { key: status.key, error: status.error, waiting: status.waiting });
    state.refused = status.refused ?? state.refused;
    markRefused();
    // One cause, such as a file that cannot be read, is told once and not on every card.
    const earlier = frames().slice(0, frames().indexOf(frame));
    frame.hidden = Boolean(status.absent || (status.error && earlier.some((f) => cardOf(f).error === status.error)));
    frame.dataset.shows = status.shows;
    frame.setAttribute("aria-busy", String(status.waiting));
    if (status.waiting) card.poll = setTimeout(() => frame.isConnected && ask(frame), retryMs || POLL_MS);
    for (const heading of document.querySelectorAll(".cards > .section")) {
      let next = heading.nextElementSibling;
      while (next?.hidden && next.dataset.card) next = next.nextElementSibling;
      heading.hidden = !next?.dataset.card;
    }
  }

  /* Put the reason why a value cannot be used under its control. */
  function markRefused() {
    for (const id of state.controls.filter(({ item }) => !item)) {
      const error = state.refused[id.control] ?? null;
      if (error !== (state.marked[id.control] ?? null)) setProps(id, { error: (state.marked[id.control] = error) });
    }
    const folded = document.querySelector(".more-settings");
    const inside = ({ control }) => control in state.refused && folded.querySelector(`[id*='"control":"${control}"']`);
    folded?.classList.toggle("refused", state.controls.some(inside));
  }

  /* React shows a lazily loaded component 300 ms after its stand-in at the earliest, unless it is drawn anew. */
  async function hurry(frame) {
    const coming = () => frame.isConnected && frame.querySelector(".dash-graph") && !frame.querySelector(".js-plotly-plot");
    await until(() => window.Plotly || !coming());
    for (let turn = 0; coming() && turn < 20; turn++) {
      setProps(JSON.parse(frame.querySelector(".dash-graph").id), { className: `turn-${turn}` });
      await pause(8);
    }
  }

  /* Bring every card up to date with the query. A newer round ends this one. */
  async function update({ main: withMain }) {
    const mine = state;
    const round = ++mine.round;
    const current = () => state === mine && mine.round === round;
    document.documentElement.dataset.settled = "false";
    const main = document.querySelector("[data-card].main");
    const others = () => frames().filter((frame) => frame !== main);
    if (main) {
      if (withMain) await ask(main);
      else {
        show(main, JSON.parse(main.dataset.status));
        await hurry(main);
      }
      await pause(30);
      await until(() => !current() || plotted(main));
      await pause(withMain ? 120 : 30);
    }
    if (!current()) return;
    others().forEach((frame) => frame.setAttribute("aria-busy", "true"));
    if (withMain) setProps("query", { data: mine.query });
    const rest = document.getElementById("rest");
    if (current() && rest && !rest.querySelector(".rest-end")) {
      setProps("rest-request", { data: { route: mine.page.route, query: mine.query, after: rest.dataset.after } });
      await until(() => !current() || rest.childElementCount);
    }
    for (const frame of others()) {
      if (!current()) return;
      await ask(frame);
    }
    if (current()) document.documentElement.dataset.settled = "true";
  }

  const queryWith = (changes) => Object.fromEntries(Object.entries({ ...state.query, ...changes }).filter(([, text]) => text !== null));

  function setKeys(changes) {
    state.query = queryWith(changes);
    history.replaceState(history.state, "", location.pathname + search(state.query));
    update({ main: true });
  }

  /* The controls' values by key, written as `analysis/base/params.py` reads them. */
  function controlTexts([controls, flags]) {
    const escape = (item) => String(item).replace(/;/g, "%3B");
    const texts = {};
    for (const { id, value } of controls) {
      const items = (texts[id.control] ??= []);
      if (!id.item) items.push(Array.isArray(value) ? value.map(escape).join(";") : String(value ?? ""));
      else if (String(value) !== id.neutral && value !== Number(id.neutral)) items.push(`${escape(id.item)}:${value}`);
    }
    for (const { id, value } of flags) texts[id.flag] = [String(Boolean(value))];
    return Object.entries(texts).map(([key, items]) => [key, items.join(";")]);
  }

  /* Called when a page opens, when controls appear and when one changes. */
  function changed(_values, _flags, page, query) {
    const inputs = window.dash_clientside.callback_context.inputs_list;
    enter(page, query);
    state.controls = inputs[0].map(({ id }) => id);
    setTimeout(markRefused);
    const changes = {};
    for (const [key, text] of controlTexts(inputs)) {
      if (key in state.texts && state.texts[key] !== text) changes[key] = text;
      state.texts[key] = text;
    }
    if (Object.keys(changes).length) setKeys(changes);
    return window.dash_clientside.no_update;
  }

  /* A clicked option is taken at once: Dash needs as long to pass it on as the server does to answer. */
  function optionClicked({ target }) {
    const value = target.closest?.(".mantine-Select-option")?.getAttribute("value");
    const id = value == null ? "" : document.querySelector("input[role=combobox][data-expanded]")?.id;
    const { control, item } = id?.startsWith("{") ? JSON.parse(id) : {};
    if (item || !(control in state.texts) || state.texts[control] === value) return;
    state.texts[control] = value;
    setKeys({ [control]: value });
  }
  document.addEventListener("click", optionClicked, true);

  /* So is a typed number when its box is left, or a click on CSV or Share could come before it. */
  document.addEventListener("focusout", ({ target }) => {
    if (!target.matches?.(".number-box input") || !target.id.startsWith("{")) return;
    const { control, item } = JSON.parse(target.id);
    const [before, now] = [state.texts[control], target.value];
    if (item || before === undefined || before === now || (before && now && Number(before) === Number(now))) return;
    state.texts[control] = now;
    setKeys({ [control]: now });
  });

  /* Start on a page that the server has just laid out; nothing if it is the present one. */
  function enter(page, query) {
    if (!page || page.opened === state.page.opened) return;
    state = { ...fresh(), page, query };
    const address = new URL(location);
    address.searchParams.delete("fresh");
    if (/[?&]fresh=/.test(location.search)) history.replaceState(history.state, "", address);
    setTimeout(() => (document.getElementById("opening") ? awaitStudy(document.getElementById("opening")) : update({ main: false })));
  }

  /* Show how far the study's files are read, and lay the page out again once they are. */
  async function awaitStudy(panel) {
    document.documentElement.dataset.settled = "false";
    for (; panel.isConnected; await pause(POLL_MS)) {
      const step = await fetch(`${state.page.root}cards${search(state.query)}`).then((response) => response.text(), () => "The server does not answer.");
      if (step) panel.querySelector("p").textContent = step;
      else if (panel.isConnected) return go(location.pathname + search({ ...state.query, fresh: Date.now() }), "replaceState");
    }
  }

  function zoomed(layout) {
    const entry = (pattern) => Object.entries(layout ?? {}).find(([key]) => pattern.test(key))?.[1];
    const range = entry(/^xaxis\d*\.range$/) ?? [entry(/^xaxis\d*\.range\[0]/), entry(/^xaxis\d*\.range\[1]/)];
    if (range[0]) setKeys({ window: range.map((time) => String(time).slice(0, 19).replace(" ", "T")).join(";") });
    else if (entry(/^xaxis\d*\.autorange/) && state.query.window) setKeys({ window: null });
  }

  /* Open another page of the app without loading it anew. */
  function go(address, how = "pushState") {
    history[how]({}, "", address);
    window.dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
  }

  function toast(text) {
    const note = document.querySelector(".toast") ?? document.body.appendChild(document.createElement("div"));
    Object.assign(note, { className: "toast", role: "status", textContent: text, hidden: false });
    clearTimeout(note.timer);
    note.timer = setTimeout(() => (note.hidden = true), 4500);
  }

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children.filter(Boolean));
    return made;
  }

  function save(address, name = "") {
    Object.assign(document.createElement("a"), { href: address, download: name }).click();
  }

  /* What a card's buttons do, by their data-action. Other scripts add theirs. */
  const actions = {
    cancel: (frame) => ask(frame, "cancel"),
    retry: (frame) => ask(frame, "retry").then(() => update({ main: true })),
  };
  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-card] [data-action]");
    if (button) actions[button.dataset.action]?.(button.closest("[data-card]"), button);
    const preset = event.target.closest?.("[data-preset]");
    if (preset) location.assign(location.pathname + search(queryWith(JSON.parse(preset.dataset.preset))));
  });
  document.addEventListener(
    "toggle",
    ({ target }) => target.matches(".table-fold[open]") && ask(target.closest("[data-card]")),
    true,
  );

  /* Plotly does not draw anew for paper, so its pictures must be able to shrink. */
  for (const event of ["beforeprint", "afterprint"]) {
    addEventListener(event, () => {
      for (const svg of document.querySelectorAll(".main-svg")) {
        if (event === "afterprint") svg.removeAttribute("viewBox");
        else svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
      }
    });
  }

  const floating = () => document.querySelector(".top:not(.beside) .more-settings[open]");
  document.addEventListener("pointerdown", ({ target }) => {
    if (!target.closest?.(".more-settings, [data-portal]")) floating()?.removeAttribute("open");
  });
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || !floating()) return;
    floating().firstChild.focus();
    floating().open = false;
  });

  window.roadplume = { actions, element, go, toast, save, search, query: () => state.query, root: () => state.page.root, route: () => state.page.route };
  window.dash_clientside ??= {};
  window.dash_clientside.roadplume = {
    changed,
    zoomed,
    refreshed: (value) => void (value != null && update({ main: true })),
    picked: (study) => void (study && study !== state.query.study && go(location.pathname + search({ study }))),
  };
  window.dashAgGridFunctions = {
    significant: (value) => {
      if (value == null) return "";
      const size = Math.abs(value);
      if (size && (size < 1e-4 || size >= 1e9)) return value.toExponential(3);
      return value.toLocaleString("en", size >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
    },
  };
})();
