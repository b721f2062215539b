/* The Share dialog. It is built when it is opened, so that it costs the pages nothing. */
(() => {
  const { element } = window.roadplume;
  const button = (text, onclick, kind = "") => element("button", { className: `button ${kind}`, onclick }, text);

  function addressRow(address, ...more) {
    const field = element("input", { value: new URL(address, location.href), readOnly: true, ariaLabel: "Link" });
    const copy = button("Copy", async () => {
      field.select();
      // Without HTTPS there is no clipboard API.
      if (navigator.clipboard) await navigator.clipboard.writeText(field.value);
      else document.execCommand("copy");
      copy.textContent = "Copied";
    });
    return element("div", { className: "share-address" }, field, copy, ...more);
  }

  const moment = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const day = (time) => new Date(time - time.getTimezoneOffset() * 60000).toISOString().slice(0, 10);
  const dayField = (properties) => element("input", { type: "date", min: day(new Date()), max: "9999-12-30", ...properties });

  /* The end of a field's day on this computer's clock. A day that is typed in part is passed on, to be refused. */
  function endOf(field) {
    if (!field.value) return field.validity.badInput ? "incomplete" : "";
    const behind = new Date(`${field.value}T23:59:59`).getTimezoneOffset();
    return `${field.value}T23:59:59${behind > 0 ? "-" : "+"}${new Date(Math.abs(behind) * 60000).toISOString().slice(11, 16)}`;
  }

  function ownStudy() {
    const { root, search, query, route } = window.roadplume;
    const list = element("div", { className: "share-links", ariaLive: "polite" });

    async function call(method, path = "", body = undefined) {
      try {
        const response = await fetch(`${root()}links${path}${search(query())}`, { method, body });
        if (!response.ok) throw new Error(await response.text());
        const { links, local } = await response.json();
        const note = "This server answers on this computer only. For others to open a link, start it with --host 0.0.0.0.";
        list.replaceChildren(...(local ? [element("p", { className: "notice warning" }, note)] : []), ...links.map(row));
        if (method === "POST") list.querySelector("input").select();
      } catch (error) {
        list.querySelector(".error")?.remove();
        list.prepend(element("p", { className: "notice error", role: "alert" }, error.message));
      }
    }

    function row(link) {
      const when = moment(link.created);
      const about = `${link.page} · ${link.live ? `live, made ${when}` : `the study as of ${when}`}`;
      const until = dayField({ value: link.expires ? day(new Date(link.expires)) : "", oninput: () => (keep.hidden = false) });
      const keep = button("Save", () => call("PATCH", `/${link.token}`, new URLSearchParams({ expires: endOf(until) })));
      keep.hidden = true;
      const life = element(
        "div",
        { className: "share-life" },
        element("label", {}, link.expired ? element("strong", {}, "Expired on") : "Expires after", until),
        keep,
        element("span", { className: "caption" }, link.opened ? `Last opened ${moment(link.opened)}` : "No visit recorded"),
      );
      const revoke = button("Revoke", () => call("DELETE", `/${link.token}`), "danger");
      return element("div", {}, element("p", { className: "caption" }, about), addressRow(link.address, revoke), life);
    }

    const live = element("input", { type: "checkbox" });
    const expires = dayField();
    const create = () => call("POST", "", new URLSearchParams({ route: route(), live: live.checked, expires: endOf(expires) }));
    call("GET");
    return [
      element("p", {}, "Anyone with the link can see this study's results and change the controls. They cannot edit it, fetch its files or see your other studies."),
      element("label", {}, live, " Live link: show later changes too, not the study as it is now"),
      element("div", { className: "share-life" }, element("label", {}, "Expires after (optional)", expires), button("Create link", create, "primary")),
      list,
    ];
  }

  function example() {
    const address = location.pathname + window.roadplume.search(window.roadplume.query());
    return [element("p", {}, "Examples are open to all who can reach this server."), addressRow(address)];
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id !== "share") return;
    const dialog = element("dialog", { className: "share card", ariaLabel: "Share this view", onclose: () => dialog.remove() });
    const head = element("div", { className: "card-head" }, element("h2", {}, "Share this view"), button("Close", () => dialog.close()));
    dialog.append(head, ...(target.dataset.example === "True" ? example() : ownStudy()));
    document.body.appendChild(dialog).showModal();
  });
})();
