/* A card's figure as SVG or PNG, at a journal's column width and 300 dpi. */
(() => {
  const DPI = 300;
  /* Layout pixels a printed inch: the figures' 13 px type comes out at 7 pt. */
  const LAYOUT_DPI = 134;
  const MM_PER_INCH = 25.4;

  function crc32(bytes) {
    let crc = ~0;
    for (const byte of bytes) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return ~crc >>> 0;
  }

  /* A PNG with a pHYs chunk after its header, which tells other programs its printed size. */
  function withResolution(base64) {
    const png = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const chunk = new Uint8Array(21);
    const view = new DataView(chunk.buffer);
    view.setUint32(0, 9);
    chunk.set(new TextEncoder().encode("pHYs"), 4);
    for (const offset of [8, 12]) view.setUint32(offset, Math.round((DPI / MM_PER_INCH) * 1000));
    chunk[16] = 1;
    view.setUint32(17, crc32(chunk.subarray(4, 17)));
    return new Blob([png.subarray(0, 33), chunk, png.subarray(33)], { type: "image/png" });
  }

  function withSize(text, widthMm, heightMm) {
    const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    svg.setAttribute("width", `${widthMm}mm`);
    svg.setAttribute("height", `${heightMm.toFixed(1)}mm`);
    return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  }

  async function download(frame, format) {
    const plot = frame.querySelector(".js-plotly-plot");
    const widthMm = Number(frame.querySelector(".tools select").value);
    const width = Math.round((widthMm / MM_PER_INCH) * LAYOUT_DPI);
    const height = Math.max(plot.clientHeight, Math.round(width * 0.45));
    const figure = { data: plot.data, layout: { ...plot.layout, paper_bgcolor: "#fff" } };
    const scale = format === "png" ? (Math.round((widthMm / MM_PER_INCH) * DPI) + 0.01) / width : 1;
    const image = await window.Plotly.toImage(figure, { format, width, height, scale, imageDataOnly: true });
    const file = format === "png" ? withResolution(image) : withSize(image, widthMm, (widthMm * height) / width);
    const address = URL.createObjectURL(file);
    window.roadplume.save(address, `${frame.dataset.card}.${format}`);
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  }

  for (const format of ["svg", "png"]) window.roadplume.actions[format] = (frame) => download(frame, format);
})();
