// Streamlit calls the default export again on every change of data, so all state lives on the element.
// chart.py puts gestures.js in front of this file.

const OFF_SCREEN_DELAY_MS = 250;

function loadPlotly(path) {
  window.compPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = new URL(path, document.baseURI);
    script.onload = resolve;
    script.onerror = () => {
      window.compPlotly = undefined;
      reject(new Error("The chart library did not load. Reload the page."));
    };
    document.head.append(script);
  });
  return window.compPlotly;
}

function themedFigure(plot) {
  const { figure, ink, paper } = plot.comp.data;
  const style = getComputedStyle(plot);
  const themed = (name, fallback) => style.getPropertyValue(name).trim() || fallback;
  return figure
    .replaceAll(`"${ink}"`, JSON.stringify(themed("--st-text-color", ink)))
    .replaceAll(`"${paper}"`, JSON.stringify(themed("--st-background-color", paper)));
}

async function draw(plot) {
  const chart = plot.comp;
  await loadPlotly(chart.data.library);
  // A redraw in mid-gesture, or from before Python saw the last edit, would snap a marker back.
  if (!plot.isConnected || !plot.offsetWidth || chart.press || chart.pending.length) return;
  chart.names = chart.data.editing?.names;
  const source = themedFigure(plot);
  const signature = `${plot.offsetWidth} ${chart.data.height} ${source}`;
  if (signature === chart.drawn) return;
  chart.drawn = signature;
  const { data, layout, frames } = JSON.parse(source);
  layout.template.layout.font.family = getComputedStyle(plot).fontFamily;
  Object.assign(layout, { width: plot.offsetWidth, height: chart.data.height });
  layout.uirevision ??= "keep";
  const config = {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    scrollZoom: false,
    doubleClick: chart.data.editing ? false : "reset",
    // A drag pans a map, so it needs buttons to zoom. On other charts they would cover the legend.
    modeBarButtons: [layout.dragmode === "pan" ? ["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"] : ["toImage"]],
  };
  await Plotly.react(plot, { data, layout, frames, config });
  if (!chart.listening) {
    chart.listening = true;
    plot.on("plotly_click", ({ points: [point] }) => reportClick(chart, point));
    plot.on("plotly_relayout", () => shareAxes(plot));
  }
  plot.dataset.draws = Number(plot.dataset.draws ?? 0) + 1;
}

function reportClick(chart, point) {
  if (!chart.data.clickable) return;
  const { curveNumber: trace, pointNumber: index, x, y, customdata } = point;
  const plain = ArrayBuffer.isView(customdata) ? Array.from(customdata) : (customdata ?? null);
  chart.setTriggerValue("clicked", { trace, index, x, y, customdata: plain });
}

// Maps of one group pan and zoom together.
function shareAxes(plot) {
  const { group } = plot.comp.data;
  if (!group || plot.comp.following) return;
  const ranges = { "xaxis.range": [...plot.layout.xaxis.range], "yaxis.range": [...plot.layout.yaxis.range] };
  for (const other of document.querySelectorAll(".comp-chart")) {
    if (other === plot || other.comp.data.group !== group || !other.layout) continue;
    other.comp.following = true;
    // The _gui variant records the change as the user's, so that the next redraw keeps it.
    (Plotly._guiRelayout ?? Plotly.relayout)(other, ranges).finally(() => (other.comp.following = false));
  }
}

// Charts that are out of sight wait, so that the answer reaches the screen first.
function scheduleDraw(plot) {
  const { top, bottom } = plot.getBoundingClientRect();
  const inSight = bottom > 0 && top < window.innerHeight - 100;
  clearTimeout(plot.comp.timer);
  plot.comp.timer = setTimeout(
    () => draw(plot).catch((error) => (plot.textContent = error.message)),
    inSight ? 0 : OFF_SCREEN_DELAY_MS,
  );
}

function createPlot(parent) {
  const plot = parent.appendChild(document.createElement("div"));
  plot.className = "comp-chart";
  plot.style.cssText = "width: 100%; overflow: hidden; transition: opacity 0.15s";
  plot.comp = { pending: [], redraw: () => scheduleDraw(plot) };
  const resizes = new ResizeObserver(plot.comp.redraw);
  resizes.observe(plot);
  // Nothing announces a change of theme, or that Streamlit has dropped the element for good.
  const upkeep = setInterval(() => {
    if (plot.isConnected) {
      const ink = getComputedStyle(plot).getPropertyValue("--st-text-color");
      if (ink !== plot.comp.ink) plot.comp.redraw();
      plot.comp.ink = ink;
      return;
    }
    clearInterval(upkeep);
    resizes.disconnect();
    window.Plotly?.purge(plot);
    plot.remove();
  }, 500);
  listenForGestures(plot);
  return plot;
}

export default function ({ parentElement, data, setStateValue, setTriggerValue }) {
  const plot = parentElement.querySelector(".comp-chart") ?? createPlot(parentElement);
  Object.assign(plot.comp, { data, setStateValue, setTriggerValue });
  plot.comp.pending = plot.comp.pending.filter((edit) => edit.id > (data.editing?.acknowledged ?? Infinity));
  plot.style.height = `${data.height}px`;
  plot.style.opacity = data.faded ? 0.35 : 1;
  plot.dataset.tool = data.editing?.tool ?? "";
  plot.setAttribute("role", "figure");
  if (data.alt) plot.setAttribute("aria-label", data.alt);
  scheduleDraw(plot);
}
