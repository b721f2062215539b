/* Draws each figure from the JSON beside it, one at a time, so that the page can be read meanwhile. */
(async () => {
  const config = { displaylogo: false, responsive: true, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };
  for (const plot of document.querySelectorAll(".plot")) {
    const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
    layout.paper_bgcolor = "#fff";
    await Plotly.newPlot(plot, data, layout, config).catch(() => (plot.textContent = "This figure could not be drawn."));
    await new Promise((resolve) => setTimeout(resolve));
  }
  document.documentElement.dataset.settled = "true";
})();
