// While an edit is in progress, a map shows a copy of its markers that this file moves and relabels by hand.
// A Plotly redraw takes tens of milliseconds, and the marker would trail the pointer.
//
// Window events join the maps to preview.js:
//   comp-edit     the edit as it stands now, or null once the page has caught up with it
//   comp-release  the marker was let go, so no more previews are wanted; whether its move is kept
//   comp-preview  Python's answer to an edit, quick or proved: its links, readings and sleeping stations

const live = { edit: null };
const SVG = "http://www.w3.org/2000/svg";

const announce = (edit) => dispatchEvent(new CustomEvent("comp-edit", { detail: edit }));
const editableMaps = () => allCharts().filter((plot) => plot.comp.data.editing && plot.dataset.draws);

addEventListener("comp-edit", ({ detail: edit }) => {
  live.edit = edit;
  document.body.toggleAttribute("data-editing", Boolean(edit));
  if (!edit) return allCharts().forEach(scheduleDraw);
  for (const plot of editableMaps()) {
    const sketch = (plot.comp.sketch ??= beginSketch(plot));
    if (edit.action === "move") sketch.moved.set(edit.name, edit);
    placeSketch(plot);
  }
});

addEventListener("comp-preview", ({ detail: answer }) => {
  for (const plot of editableMaps()) {
    const { sketch, data } = plot.comp;
    if (!sketch || !data.editing.main) continue;
    sketch.links = answer.links;
    sketch.layer.querySelectorAll(".lines").forEach((old) => old.remove());
    for (const { kind, index, marker, reading } of sketch.nodes) {
      if (reading) reading.textContent = answer.readings[kind][index] ?? "";
      if (kind === "station" && marker) marker.dataset.asleep = answer.asleep.includes(index);
    }
    plot.dataset.previews = Number(plot.dataset.previews ?? 0) + 1;
    placeSketch(plot);
  }
});

function beginSketch(plot) {
  const drawn = plot.querySelector(".scatterlayer");
  const layer = drawn.cloneNode(true);
  layer.setAttribute("class", "comp-sketch");
  const nodes = nodesOf(plot).map((node) => {
    const part = (selector) => layer.querySelectorAll(`.trace${node.kind} ${selector}`)[node.index];
    const label = part(".textpoint text");
    const reading = label?.querySelector("tspan.line:last-of-type");
    if (reading) reading.textContent = ""; // It was computed for the network before this edit.
    return { ...node, marker: part(".point"), label, reading };
  });
  const lines = document.createElementNS(SVG, "g");
  layer.prepend(lines);
  drawn.after(layer);
  plot.toggleAttribute("data-sketching", true);
  return { layer, lines, nodes, links: [], moved: new Map() };
}

function placeSketch(plot) {
  const { lines, nodes, links } = plot.comp.sketch;
  const now = nodesOf(plot);
  nodes.forEach(({ marker, label, left, top }, number) => {
    marker?.setAttribute("transform", `translate(${now[number].left},${now[number].top})`);
    label?.setAttribute("transform", `translate(${now[number].left - left},${now[number].top - top})`);
  });
  const [stations, users] = ["station", "user"].map((kind) => now.filter((node) => node.kind === kind));
  const colours = plot.data.find(({ meta }) => meta === "user").marker.color;
  const drawable = links.filter(([station, user]) => stations[station] && users[user]);
  lines.replaceChildren(
    ...drawable.map(([station, user]) => {
      const line = document.createElementNS(SVG, "path");
      line.setAttribute("d", `M${stations[station].left},${stations[station].top}L${users[user].left},${users[user].top}`);
      line.setAttribute("stroke", colours[user]);
      line.setAttribute("class", "comp-link");
      return line;
    }),
  );
  placeHandles(plot);
}

function endSketch(plot) {
  plot.comp.sketch?.layer.remove();
  plot.comp.sketch = null;
  plot.removeAttribute("data-sketching");
}
