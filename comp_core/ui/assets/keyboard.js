// A button over each marker, for the keyboard and for screen readers. It also shows the selection, as a halo.

const STEP_PX = 8;
const REST_MS = 500; // Key presses closer than this make one edit, and so one step of Undo.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function placeHandles(plot, nodes = null) {
  const chart = plot.comp;
  if (!chart.data.editing) return;
  const { selected, main } = chart.data.editing;
  const { xaxis, yaxis } = plot._fullLayout;
  const stale = new Map(chart.handles);
  chart.handles ??= new Map();
  for (const { name, kind, left, top } of nodes ?? nodesOf(plot)) {
    if (!stale.delete(name)) chart.handles.set(name, plot.appendChild(createHandle(plot, name)));
    const handle = chart.handles.get(name);
    handle.ariaLabel = `${kind === "user" ? "User" : "Station"} ${name}`;
    handle.ariaPressed = name === selected;
    handle.tabIndex = main ? 0 : -1;
    handle.hidden = left < -1 || top < -1 || left > xaxis._length + 1 || top > yaxis._length + 1;
    handle.style.translate = `${xaxis._offset + left}px ${yaxis._offset + top}px`;
  }
  for (const [name, handle] of stale) {
    handle.remove();
    chart.handles.delete(name);
  }
}

function createHandle(plot, name) {
  const handle = document.createElement("button");
  handle.className = "comp-handle";
  handle.ariaDescription = "Enter selects, the arrow keys move, and Delete deletes.";
  let resting = null;
  const finishMove = (keep) => {
    if (resting === null) return;
    clearTimeout(resting);
    resting = null;
    letGo(plot, keep);
  };
  handle.onclick = () => (finishMove(true), sendEdit(plot, { action: "select", name }));
  handle.onblur = () => finishMove(true);
  handle.onkeydown = (event) => {
    const node = nodesOf(plot).find((each) => each.name === name);
    if (event.key in ARROWS) {
      const [right, down] = ARROWS[event.key].map((sign) => sign * (event.shiftKey ? 1 : STEP_PX));
      holdMarker(plot, node, placeOf(plot, { clientX: node.clientX + right, clientY: node.clientY + down }));
      clearTimeout(resting);
      resting = setTimeout(() => finishMove(true), REST_MS);
    } else if (event.key === "Escape") {
      if (resting === null) sendEdit(plot, { action: "select", name: null });
      finishMove(false);
    } else if (event.key === "Delete" || event.key === "Backspace") {
      finishMove(false);
      sendEdit(plot, { action: "delete", name });
    } else return;
    event.preventDefault();
  };
  return handle;
}
