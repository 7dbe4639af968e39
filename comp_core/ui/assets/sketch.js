// While an edit is in progress, a map shows a copy of its markers that this file moves, links and relabels by hand.
// A Plotly redraw takes tens of milliseconds, and the marker would trail the pointer.

const SVG = "http://www.w3.org/2000/svg";
const LABEL_LIFT_PX = 26;

const titleOf = (plot) => plot.closest(".stVerticalBlock")?.querySelector('[class*="st-key-title_map"]');

function sketchEdit(edit) {
  for (const plot of editableMaps().filter((each) => each.dataset.draws)) {
    const sketch = (plot.comp.sketch ??= beginSketch(plot));
    if (edit.action === "move") sketch.moved.set(edit.name, edit);
    placeSketch(plot);
  }
}

// With no design, the links that were last known stay, faintly.
function sketchDesign(plot, design) {
  const { sketch } = plot.comp;
  if (!sketch) return;
  plot.toggleAttribute("data-outdated", !design);
  showTitle(plot, design);
  for (const { kind, index, marker, reading } of sketch.nodes) {
    if (reading) reading.textContent = design?.readings[kind][index] ?? "\u00a0";
    if (design && kind === "station" && marker) marker.dataset.asleep = design.asleep.includes(index);
  }
  if (!design) return;
  sketch.links = design.links;
  sketch.layer.querySelectorAll(".lines").forEach((old) => old.remove());
  placeSketch(plot);
}

// The style sheet shows these in place of the title's own text.
function showTitle(plot, design) {
  const title = titleOf(plot);
  if (!title) return;
  title.dataset.label = design?.label ?? title.dataset.label ?? title.querySelector("strong")?.textContent ?? "";
  title.dataset.value = design?.value ?? "";
}

function beginSketch(plot) {
  const drawn = plot.querySelector(".scatterlayer");
  const layer = drawn.cloneNode(true);
  layer.setAttribute("class", "comp-sketch");
  const area = mapFrame(plot).box;
  const nodes = nodesOf(plot).map((node) => {
    const part = (from, selector) => from.querySelectorAll(`.trace${node.kind} ${selector}`)[node.index];
    const label = part(layer, ".textpoint text");
    const box = part(drawn, ".textpoint text")?.getBoundingClientRect();
    // How far the label can go before it would cross an edge.
    const room = box && [area.left - box.left, area.right - box.right, area.top - box.top, area.bottom - box.bottom];
    const reading = label && [...label.querySelectorAll("tspan.line")].at(-1);
    if (reading) reading.textContent = "\u00a0"; // It was computed for the network before this edit.
    const scale = Number(label?.parentNode.style.scale) || 1;
    const beside = box && box.top < node.clientY && node.clientY < box.bottom;
    return { ...node, marker: part(layer, ".point"), label, reading, room, scale, beside };
  });
  const lines = document.createElementNS(SVG, "g");
  layer.prepend(lines);
  drawn.after(layer);
  plot.toggleAttribute("data-sketching", true);
  showTitle(plot, null);
  return { layer, lines, nodes, links: [], moved: new Map() };
}

function placeSketch(plot) {
  const { lines, nodes, links } = plot.comp.sketch;
  const now = nodesOf(plot);
  nodes.forEach(({ marker, label, left, top, room, scale, beside }, number) => {
    const [across, down] = [now[number].left - left, now[number].top - top];
    if (!across && !down && !label?.hasAttribute("transform")) return;
    marker?.setAttribute("transform", `translate(${now[number].left},${now[number].top})`);
    if (!label) return;
    // A label that an edge pushes onto its marker goes over the top of it.
    const sideways = clamp(across, room[0], room[1]);
    const lift = beside ? Math.min(2 * Math.abs(across - sideways), LABEL_LIFT_PX) : 0;
    label.setAttribute("transform", `translate(${sideways / scale},${clamp(down - lift, room[2], room[3]) / scale})`);
  });
  const [stations, users] = ["station", "user"].map((kind) => now.filter((node) => node.kind === kind));
  const colours = plot.data.find(({ meta }) => meta === "user").marker.color;
  const drawable = links.filter(([station, user]) => stations[station] && users[user]);
  lines.replaceChildren(
    ...drawable.map(([station, user, onlyHere]) => {
      const line = document.createElementNS(SVG, "path");
      line.setAttribute("d", `M${stations[station].left},${stations[station].top}L${users[user].left},${users[user].top}`);
      line.setAttribute("stroke", colours[user]);
      line.setAttribute("class", onlyHere ? "comp-link comp-only-here" : "comp-link");
      return line;
    }),
  );
  placeHandles(plot, now);
}

function endSketch(plot) {
  if (!plot.comp.sketch) return;
  plot.comp.sketch.layer.remove();
  plot.comp.sketch = null;
  plot.removeAttribute("data-sketching");
  titleOf(plot)?.removeAttribute("data-label");
}
