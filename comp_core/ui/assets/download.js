// Any chart as a figure for a slide or a paper: titled, and on white whatever the theme.

const WIDTHS_PX = { least: 560, most: 1000 }; // Narrow, so that the text is large on a slide.
const PNG_SCALE = 3;
const TITLE_PX = 44;

// Made once: Plotly starts a chart afresh whenever its configuration holds a new function.
const DOWNLOAD_BUTTONS = ["SVG", "PNG"].map((name) => ({
  name,
  title: `Download as ${name}`,
  icon: {
    svg: `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20" style="overflow: visible" class="comp-format">
      <text x="10" y="15" text-anchor="middle">${name}</text></svg>`,
  },
  click: (plot) => downloadFigure(plot, name.toLowerCase()),
}));

async function downloadFigure(plot, format) {
  const { figure, title, alt, height: shownHeight } = plot.comp.data;
  // As Python made it, the figure has the light theme's colours.
  const { data, layout } = JSON.parse(figure);
  for (const name of ["xaxis", "yaxis"]) {
    const { range, autorange } = plot.layout[name] ?? {};
    if (range && !autorange) layout[name] = { ...layout[name], range: [...range] };
  }
  const width = Math.min(Math.max(plot.offsetWidth, WIDTHS_PX.least), WIDTHS_PX.most);
  const height = Math.round(shownHeight * Math.max(width / plot.offsetWidth, 1)) + TITLE_PX;
  layout.template.layout.font.family = "Arial, Helvetica, sans-serif";
  layout.paper_bgcolor = "#ffffff";
  layout.title = {
    text: title,
    // Long titles shrink to fit the width.
    font: { size: Math.min(19, (1.8 * width) / alt.length) },
    x: 0.5,
    y: 0.995,
    yref: "container",
    yanchor: "top",
    automargin: true,
    pad: { t: 12, b: 12 },
  };
  const size = { width, height, scale: format === "png" ? PNG_SCALE : 1 };
  const link = document.createElement("a");
  link.href = await Plotly.toImage({ data, layout }, { format, ...size });
  link.download = `${alt.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.slice(0, 8).join("-") ?? "chart"}.${format}`;
  link.click();
}
