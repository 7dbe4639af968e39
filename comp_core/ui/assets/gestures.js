// Add, drag and delete on a map. Edits go to Python as a numbered queue, and stay in it until
// acknowledged: a trigger value holds only one event, and loses quick clicks.

const GRAB_RADIUS_PX = 16;
const CLICK_SLOP_PX = 4;
const DOUBLE_CLICK_MS = 500;

const pixelsApart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

function mapFrame(plot) {
  const { xaxis, yaxis } = plot._fullLayout;
  return { xaxis, yaxis, box: plot.querySelector(".nsewdrag").getBoundingClientRect() };
}

// In metres, rounded to about a pixel, and kept within the frame.
function placeOf(plot, event) {
  const { xaxis, yaxis, box } = mapFrame(plot);
  const digits = Math.abs(xaxis.p2d(1) - xaxis.p2d(0)) >= 1 ? 0 : 2;
  const along = (axis, pixels, length) => Number(axis.p2d(Math.min(Math.max(pixels, 0), length)).toFixed(digits));
  return {
    x: along(xaxis, event.clientX - box.left, box.width),
    y: along(yaxis, event.clientY - box.top, box.height),
  };
}

// The nearest marker within reach. A user wins a tie, since it is drawn on top.
function nodeAt(plot, event) {
  const { xaxis, yaxis, box } = mapFrame(plot);
  let nearest = null;
  plot.data.forEach(({ meta, x, y }, trace) => {
    plot.comp.names?.[meta]?.forEach((name, index) => {
      const centre = { clientX: box.left + xaxis.d2p(x[index]), clientY: box.top + yaxis.d2p(y[index]) };
      const distance = pixelsApart(centre, event);
      if (distance <= (nearest?.distance ?? GRAB_RADIUS_PX)) nearest = { name, trace, index, distance };
    });
  });
  return nearest;
}

function sendEdit(plot, edit) {
  const chart = plot.comp;
  const id = Math.max(chart.data.editing.acknowledged, chart.pending.at(-1)?.id ?? 0) + 1;
  chart.pending.push({ id, ...edit });
  chart.setStateValue("edits", [...chart.pending]);
}

function moveMarker(plot, { trace, index }, place) {
  plot.comp.drawn = null;
  plot.data[trace].x[index] = place.x;
  plot.data[trace].y[index] = place.y;
  // These links were chosen for the old place.
  for (const each of plot.data) if (each.meta === "link") each.opacity = 0.15;
  plot.comp.frame ??= requestAnimationFrame(() => {
    plot.comp.frame = null;
    Plotly.restyle(plot, { x: [plot.data[trace].x], y: [plot.data[trace].y] }, [trace]);
  });
}

function finishClick(plot, node, event) {
  const chart = plot.comp;
  const last = chart.lastClick;
  chart.lastClick = event;
  if (last && event.timeStamp - last.timeStamp < DOUBLE_CLICK_MS && pixelsApart(last, event) <= 2 * CLICK_SLOP_PX) return;
  const { tool } = chart.data.editing;
  if (tool === "delete" && node) sendEdit(plot, { action: "delete", name: node.name });
  if (tool !== "delete" && !node) sendEdit(plot, { action: tool, ...placeOf(plot, event) });
}

function followPress(plot, start) {
  const chart = plot.comp;
  const node = nodeAt(plot, start);
  const press = (chart.press = new AbortController());
  let moved = false;
  const on = (type, listener) =>
    window.addEventListener(type, (event) => event.pointerId === start.pointerId && listener(event), {
      capture: true,
      signal: press.signal,
    });
  const end = () => {
    press.abort();
    chart.press = null;
    chart.redraw();
  };
  if (node) {
    // Keep the press from Plotly, which would pan.
    start.preventDefault();
    start.stopPropagation();
    Plotly.Fx.unhover(plot);
  }
  chart.holding = Boolean(node);
  on("pointermove", (event) => {
    moved ||= pixelsApart(start, event) > CLICK_SLOP_PX;
    if (node && moved) moveMarker(plot, node, placeOf(plot, event));
  });
  on("pointerup", (event) => {
    if (!moved) finishClick(plot, node, event);
    else if (node) sendEdit(plot, { action: "move", name: node.name, ...placeOf(plot, event) });
    end();
  });
  on("pointercancel", end);
}

function listenForGestures(plot) {
  const chart = plot.comp;
  const onMap = (type, listener) =>
    plot.addEventListener(
      type,
      (event) => chart.data.editing && event.target.classList.contains("nsewdrag") && listener(event),
      { capture: true, passive: false },
    );
  onMap("pointerdown", (event) => event.button === 0 && !chart.press && followPress(plot, event));
  onMap("touchstart", (event) => {
    if (!chart.press || !chart.holding) return;
    event.preventDefault();
    event.stopPropagation();
  });
  onMap("contextmenu", (event) => {
    const node = nodeAt(plot, event);
    if (!node || chart.press) return;
    event.preventDefault();
    sendEdit(plot, { action: "delete", name: node.name });
  });
  onMap("pointermove", (event) => {
    const [overNode, elsewhere] = chart.data.editing.tool === "delete" ? ["pointer", "default"] : ["grab", "copy"];
    event.target.style.cursor = nodeAt(plot, event) ? overNode : elsewhere;
  });
}
