// Streamlit calls `mountChart` again on every change of data, so a chart's state lives on its element.

const NARROW_PX = 400;
const DELAYS_MS = { first: 0, besideMap: 30, offScreen: 400 };
const LIVE_REST = 2; // After a live draw, the pointer has this many times as long to itself.

const allCharts = () => [...document.querySelectorAll(".comp-chart")];

function inSight(plot) {
  const { top, bottom } = plot.getBoundingClientRect();
  return bottom > 0 && top < window.innerHeight - 100;
}

function loadPlotly(path) {
  window.compPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = new URL(path, window.compRoot);
    script.onload = resolve;
    script.onerror = () => {
      window.compPlotly = undefined;
      reject(new Error("The chart library did not load. Reload the page."));
    };
    document.head.append(script);
  });
  return window.compPlotly;
}

function themedFigure(plot, figure) {
  const { ink, paper } = plot.comp.data;
  const style = getComputedStyle(plot);
  const themed = (name, fallback) => style.getPropertyValue(name).trim() || fallback;
  // A colour is a whole value, or the end of a text shadow.
  const uses = (colour) => new RegExp(`("|px )${colour}(?=[",])`, "g");
  return figure
    .replace(uses(ink), `$1${themed("--st-text-color", ink)}`)
    .replace(uses(paper), `$1${themed("--st-background-color", paper)}`);
}

async function draw(plot) {
  const chart = plot.comp;
  await loadPlotly(chart.data.library);
  // A redraw in mid-gesture would make the marker stutter, and one from before Python saw the edit would undo it.
  const behind = (chart.sketch || chart.touched) && followed() && chart.data.edition !== live.data.edition;
  if (!plot.isConnected || !plot.offsetWidth || (plot.dataset.draws && (editInProgress() || behind))) return;
  chart.names = chart.data.editing?.names;
  chart.touched = false;
  liveDraws.waiting.delete(plot);
  await react(plot, chart.data.figure);
  if (editInProgress() && chart.sketch) return;
  endSketch(plot);
  placeHandles(plot);
  showTapped(plot);
  if (chart.data.editing) revealExplanation(plot);
}

async function react(plot, figure) {
  const chart = plot.comp;
  const source = themedFigure(plot, figure);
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
  plot.removeAttribute("data-outdated");
}

// Charts take the newest frame of a drag in turn, and skip those that they have no time for.
const liveDraws = { waiting: new Map(), timer: null };

function drawLive(plot, figure, atOnce) {
  if (!plot.dataset.draws) return;
  liveDraws.waiting.set(plot, figure);
  if (atOnce) clearTimeout(liveDraws.timer);
  if (atOnce || !liveDraws.timer) liveDraws.timer = setTimeout(() => drawNextLive(atOnce));
}

function drawNextLive(hurry) {
  const [[plot, figure] = []] = liveDraws.waiting;
  liveDraws.timer = null;
  if (!plot) return;
  liveDraws.waiting.delete(plot);
  const began = performance.now();
  if (plot.isConnected) react(plot, figure);
  liveDraws.timer = setTimeout(() => drawNextLive(hurry), hurry ? 0 : LIVE_REST * (performance.now() - began));
}

// What it shows is not of the network as it is now.
function outdate(plot) {
  liveDraws.waiting.delete(plot);
  plot.comp.touched = true;
  plot.toggleAttribute("data-outdated", true);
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
  // A map does start afresh, since Plotly would trip on the sketch in it. So does an animation.
  const afresh = zooms.length || editing || frames?.length;
  const downloads = DOWNLOAD_BUTTONS.map((each) => (afresh ? { ...each, click: (chart) => each.click(chart) } : each));
  const config = {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    scrollZoom: false,
    doubleClick: editing ? false : "reset",
    modeBarButtons: [[...zooms, ...downloads]],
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
  const waitsForMap = allCharts().some((other) => other !== plot && other.comp.data.editing?.main);
  const rank = !inSight(plot) ? "offScreen" : waitsForMap ? "besideMap" : "first";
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
  parent.closest(".stColumn")?.toggleAttribute("data-charts", true);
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
    if (edits.holder === plot) letGo(plot, false);
    window.Plotly?.purge(plot);
    plot.remove();
  }, 500);
  listenForGestures(plot);
  leaveTouchesToThePage(plot);
  return plot;
}

export function mountChart({ parentElement, data, setStateValue, setTriggerValue }) {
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
