// Select, add, drag and delete on a map.

const GRAB_RADIUS_PX = { mouse: 16, touch: 24 };
const CLICK_SLOP_PX = { mouse: 4, touch: 8 };
const DOUBLE_CLICK_MS = 500;
const EDGE_PX = 16;

const pixelsApart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
const pointerOf = (event) => (event.pointerType === "touch" ? "touch" : "mouse");
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function mapFrame(plot) {
  const { xaxis, yaxis } = plot._fullLayout;
  return { xaxis, yaxis, box: plot.querySelector(".nsewdrag").getBoundingClientRect() };
}

// In metres, rounded to about a pixel, and with the whole marker inside the map.
function placeOf(plot, event) {
  const { xaxis, yaxis, box } = mapFrame(plot);
  const digits = Math.abs(xaxis.p2d(1) - xaxis.p2d(0)) >= 1 ? 0 : 2;
  const along = (axis, pixels, length) => Number(axis.p2d(clamp(pixels, EDGE_PX, length - EDGE_PX)).toFixed(digits));
  return {
    x: along(xaxis, event.clientX - box.left, box.width),
    y: along(yaxis, event.clientY - box.top, box.height),
  };
}

// Every marker as it is on the screen: stations first, and then users.
function nodesOf(plot) {
  const { xaxis, yaxis, box } = mapFrame(plot);
  return plot.data.flatMap(({ meta: kind, x, y }) =>
    (plot.comp.names?.[kind] ?? []).map((name, index) => {
      const place = plot.comp.sketch?.moved.get(name) ?? { x: x[index], y: y[index] };
      const [left, top] = [xaxis.d2p(place.x), yaxis.d2p(place.y)];
      return { name, kind, index, left, top, clientX: box.left + left, clientY: box.top + top };
    }),
  );
}

// The nearest marker within reach. A user wins a tie, since it is drawn on top.
function nodeAt(plot, event) {
  const near = nodesOf(plot).filter((node) => pixelsApart(node, event) <= GRAB_RADIUS_PX[pointerOf(event)]);
  return near.reverse().sort((a, b) => pixelsApart(a, event) - pixelsApart(b, event))[0];
}

function holdMarker(plot, node, place) {
  edits.holder = plot;
  hold({ action: "move", name: node.name, ...place });
}

// With `keep` false, the marker goes back.
function letGo(plot, keep) {
  const edit = live.held;
  edits.holder = null;
  if (keep) sendEdit(plot, edit, live.proving ? lastFrame(edit) : release(true));
  else release(false);
  settle();
}

function finishClick(plot, node, event) {
  const chart = plot.comp;
  const last = chart.lastClick;
  chart.lastClick = event;
  if (last && event.timeStamp - last.timeStamp < DOUBLE_CLICK_MS && pixelsApart(last, event) <= 8) return;
  const { tool, selected } = chart.data.editing;
  if (node && tool === "delete") sendEdit(plot, { action: "delete", name: node.name });
  else if (node) sendEdit(plot, { action: "select", name: node.name });
  else if (tool === "user" || tool === "station") sendEdit(plot, { action: tool, ...placeOf(plot, event) });
  else if (selected) sendEdit(plot, { action: "select", name: null });
  chart.tapped = pointerOf(event) === "touch" && node?.name;
}

// A finger cannot hover, so a marker that it has selected keeps its label through every redraw.
function showTapped(plot) {
  const { tapped, data } = plot.comp;
  const node = tapped && tapped === data.editing.selected && nodesOf(plot).find(({ name }) => name === tapped);
  if (!node) return;
  const curveNumber = plot.data.findIndex(({ meta }) => meta === node.kind);
  Plotly.Fx.hover(plot, [{ curveNumber, pointNumber: node.index }]);
}

// On a phone the answer about a selected marker stands under the map, out of sight.
function revealExplanation(plot) {
  const { selected, main } = plot.comp.data.editing;
  const panel = main && selected && document.querySelector(".st-key-explanation");
  if (selected && (!panel || selected === plot.comp.revealed)) return;
  plot.comp.revealed = selected;
  if (panel && panel.getBoundingClientRect().top > 0.6 * innerHeight) panel.scrollIntoView({ behavior: "smooth" });
}

function followPress(plot, start) {
  const node = nodeAt(plot, start);
  const press = new AbortController();
  let moved = false;
  const on = (type, listener) =>
    window.addEventListener(type, (event) => event.pointerId === start.pointerId && listener(event), {
      capture: true,
      signal: press.signal,
    });
  if (node) {
    // Keep the press from Plotly, which would pan.
    start.preventDefault();
    start.stopPropagation();
    Plotly.Fx.unhover(plot);
  }
  edits.holder = plot;
  plot.comp.grabbed = Boolean(node);
  on("pointermove", (event) => {
    moved ||= pixelsApart(start, event) > CLICK_SLOP_PX[pointerOf(start)];
    if (node && moved) holdMarker(plot, node, placeOf(plot, event));
  });
  on("pointerup", (event) => {
    press.abort();
    if (!moved) finishClick(plot, node, event);
    else if (node) holdMarker(plot, node, placeOf(plot, event));
    letGo(plot, moved && node);
  });
  on("pointercancel", () => (press.abort(), letGo(plot, false)));
}

function listenForGestures(plot) {
  const chart = plot.comp;
  const onMap = (type, listener) =>
    plot.addEventListener(
      type,
      (event) => chart.data.editing && event.target.classList.contains("nsewdrag") && listener(event),
      { capture: true, passive: false },
    );
  onMap("pointerdown", (event) => event.button === 0 && !edits.holder && followPress(plot, event));
  // A finger on a marker drags it, and anywhere else scrolls the page.
  onMap("touchstart", (event) => edits.holder === plot && chart.grabbed && event.preventDefault());
  onMap("contextmenu", (event) => {
    const node = nodeAt(plot, event);
    if (!node) return;
    event.preventDefault();
    if (!edits.holder && pointerOf(event) === "mouse") sendEdit(plot, { action: "delete", name: node.name });
  });
  onMap("pointermove", (event) => {
    if (edits.holder) return;
    const { tool } = chart.data.editing;
    const elsewhere = tool === "user" || tool === "station" ? "copy" : "default";
    event.target.style.cursor = nodeAt(plot, event) ? (tool === "delete" ? "pointer" : "grab") : elsewhere;
  });
}
