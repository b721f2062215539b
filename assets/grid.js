/* Stands in for the table library (1.3 MB), and loads it when a page first shows a table. */
(() => {
  let loading;
  const load = () =>
    (loading ??= new Promise((onload, onerror) => {
      const src = document.querySelector("meta[name=grid-script]").content;
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    }).then(() => {
      const real = window.dash_ag_grid;
      // Dash looks the component up on every render, and must keep finding the same one.
      window.dash_ag_grid = { ...real, AgGrid };
      return { default: real.AgGrid };
    }));
  const Lazy = window.React.lazy(load);
  const quiet = () => {};
  function AgGrid(props) {
    // No callback can listen to a table without an id, so it need not report its rows and columns to Dash.
    const table = window.React.createElement(Lazy, props.id ? props : { ...props, setProps: quiet });
    return window.React.createElement(window.React.Suspense, {}, table);
  }
  window.dash_ag_grid = { AgGrid };
})();
