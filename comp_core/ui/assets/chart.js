// Streamlit calls the default export again on every change of data, so a chart's state lives on its element.
// chart.py joins this file to labels.js, sketch.js, gestures.js, keyboard.js and download.js, as one module for all charts.

const NARROW_PX = 400;
const DELAYS_MS = { first: 0, besideMap: 150, offScreen: 400 };

const allCharts = () => [...document.querySelectorAll(".comp-chart")];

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
  // A colour is a whole value, or the end of a text shadow.
  const uses = (colour) => new RegExp(`(?<="|px )${colour}(?=[",])`, "g");
  return figure
    .replace(uses(ink), themed("--st-text-color", ink))
    .replace(uses(paper), themed("--st-background-color", paper));
}

async function draw(plot) {
  const chart = plot.comp;
  await loadPlotly(chart.data.library);
  // A redraw in mid-gesture would make the marker stutter, and one from before Python saw the edit would undo it.
  if (!plot.isConnected || !plot.offsetWidth || (plot.dataset.draws && editInProgress())) return;
  chart.names = chart.data.editing?.names;
  const source = themedFigure(plot);
  const signature = `${plot.offsetWidth} ${chart.data.height} ${source}`;
  if (signature !== chart.drawn) {
    chart.drawn = signature;
    await Plotly.react(plot, plotlyInput(plot, source));
    if (!plot.dataset.draws) {
      fitLabels(plot);
      plot.on("plotly_afterplot", () => fitLabels(plot));
      plot.on("plotly_click", ({ points: [point] }) => reportClick(chart, point));
      plot.on("plotly_relayouting", () => placeHandles(plot));
      plot.on("plotly_relayout", () => (placeHandles(plot), shareAxes(plot)));
    }
    plot.dataset.draws = Number(plot.dataset.draws ?? 0) + 1;
  }
  endSketch(plot);
  placeHandles(plot);
  showTapped(plot);
}

function plotlyInput(plot, source) {
  const { height, editing } = plot.comp.data;
  const { data, layout, frames } = JSON.parse(source);
  layout.template.layout.font.family = getComputedStyle(plot).fontFamily;
  Object.assign(layout, { width: plot.offsetWidth, height });
  layout.uirevision ??= "keep";
  // A legend may use the room above the y axis too, which on a narrow chart saves it a row.
  if (layout.width < NARROW_PX && layout.yaxis?.title) layout.legend = { x: -48 / (layout.width - 64), ...layout.legend };
  // A drag pans a map, so it needs buttons to zoom. On other charts they would cover the legend.
  const zooms = layout.dragmode === "pan" ? ["zoomIn2d", "zoomOut2d", "resetScale2d"] : [];
  const config = {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    scrollZoom: false,
    doubleClick: editing ? false : "reset",
    modeBarButtons: [[...zooms, ...downloadButtons()]],
  };
  return { data, layout, frames, config };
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
  for (const other of allCharts()) {
    if (other === plot || other.comp.data.group !== group || !other.layout) continue;
    other.comp.following = true;
    // The _gui variant records the change as the user's, so that the next redraw keeps it.
    (Plotly._guiRelayout ?? Plotly.relayout)(other, ranges).finally(() => (other.comp.following = false));
  }
}

// The main map is drawn first and charts out of sight last, so that the answer reaches the screen soonest.
function scheduleDraw(plot) {
  const { top, bottom } = plot.getBoundingClientRect();
  const inSight = bottom > 0 && top < window.innerHeight - 100;
  const waitsForMap = allCharts().some((other) => other !== plot && other.comp.data.editing?.main);
  const rank = !inSight ? "offScreen" : waitsForMap ? "besideMap" : "first";
  clearTimeout(plot.comp.timer);
  plot.comp.timer = setTimeout(() => draw(plot).catch((error) => (plot.textContent = error.message)), DELAYS_MS[rank]);
}

// Plotly takes a swipe for a zoom, so it never hears of touches. The browser then scrolls, and turns a tap into a click.
function leaveTouchesToThePage(plot) {
  plot.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
  let touched = false;
  plot.addEventListener("pointerdown", (event) => (touched = event.pointerType === "touch"), { capture: true });
  plot.addEventListener("mousedown", ({ target, clientX, clientY }) => {
    // Plotly takes its label down on a press, and a finger does not move on to bring it back.
    const hover = () => target.dispatchEvent(new MouseEvent("mousemove", { clientX, clientY, bubbles: true }));
    if (touched) setTimeout(hover, 100);
  });
}

function createPlot(parent) {
  const plot = parent.appendChild(document.createElement("div"));
  plot.className = "comp-chart";
  plot.comp = {};
  const resizes = new ResizeObserver(() => scheduleDraw(plot));
  resizes.observe(plot);
  // Nothing announces a change of theme, or that Streamlit has dropped the element for good.
  const upkeep = setInterval(() => {
    if (plot.isConnected) {
      const ink = getComputedStyle(plot).getPropertyValue("--st-text-color");
      if (ink !== plot.comp.ink) scheduleDraw(plot);
      plot.comp.ink = ink;
      return;
    }
    clearInterval(upkeep);
    resizes.disconnect();
    abandonEdits(plot);
    window.Plotly?.purge(plot);
    plot.remove();
  }, 500);
  listenForGestures(plot);
  leaveTouchesToThePage(plot);
  return plot;
}

export default function ({ parentElement, data, setStateValue, setTriggerValue }) {
  const plot = parentElement.querySelector(".comp-chart") ?? createPlot(parentElement);
  Object.assign(plot.comp, { data, setStateValue, setTriggerValue });
  plot.style.height = `${data.height}px`;
  plot.toggleAttribute("data-faded", Boolean(data.faded));
  plot.dataset.tool = data.editing?.tool ?? "";
  plot.setAttribute("role", "figure");
  if (data.alt) plot.setAttribute("aria-label", data.alt);
  if (data.editing) acknowledgeEdits(data.editing.acknowledged);
  scheduleDraw(plot);
}
