// Python puts a map's labels on likely sides, but only the browser knows the map's size and the text's.
// After each draw, this moves any label that covers something or crosses the edge. One with no room is hidden,
// and hovering still names its marker.

const LABEL_SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const LABEL_SCALES = [1, 0.85, 0.75];
const NARROW_MAP_PX = 300;
const LABEL_GAPS_PX = [1, 9];
const LABEL_TRIES = 4;
const TOUCH_PX = 2;

const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > TOUCH_PX &&
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > TOUCH_PX;
const distance = (box, [x, y]) =>
  Math.hypot(Math.max(box.left - x, 0, x - box.right), Math.max(box.top - y, 0, y - box.bottom));
const middleOf = ({ left, right, top, bottom }) => [(left + right) / 2, (top + bottom) / 2];

// Where a label may go, best first. Each is slid back inside the map.
function* labelPlaces(label, marker, area) {
  const [x, y] = middleOf(marker);
  const inside = (left, top, width, height, scale) => {
    left = Math.max(area.left, Math.min(left, area.right - width));
    top = Math.max(area.top, Math.min(top, area.bottom - height));
    return { left, top, right: left + width, bottom: top + height, scale };
  };
  const narrow = area.width < NARROW_MAP_PX;
  if (!narrow) yield inside(label.left, label.top, label.width, label.height, 1);
  for (const scale of LABEL_SCALES.slice(narrow ? 1 : 0)) {
    const [width, height] = [label.width * scale, label.height * scale];
    for (const gap of LABEL_GAPS_PX) {
      for (const [across, down] of LABEL_SIDES) {
        const reach = (marker.width / 2 + gap) / Math.hypot(across, down);
        const [left, top] = [x + across * (reach + width / 2), y + down * (reach + height / 2)];
        yield inside(left - width / 2, top - height / 2, width, height, scale);
      }
    }
  }
}

// Each node with its place, if it has one. Those left with none choose first in another try.
function placeLabels(nodes, markers, area, tries = LABEL_TRIES) {
  const taken = [...markers];
  const isFree = (each) => !taken.some((other) => overlap(each, other));
  // A label is read as that of the nearest marker.
  const nearness = (each, node) => distance(each, middleOf(node)) - node.width / 2;
  const placed = nodes.map((node) => {
    const { marker, box } = node;
    const places = overlap(marker, area) ? [...labelPlaces(box, marker, area)] : [];
    const isOurs = (each) => markers.every((other) => nearness(each, marker) <= nearness(each, other) + TOUCH_PX);
    const place = places.find((each) => isFree(each) && isOurs(each));
    if (place) taken.push(place);
    return { ...node, place };
  });
  const hidden = (all) => all.filter(({ place }) => !place);
  if (tries === 1 || !hidden(placed).length) return placed;
  const again = placeLabels([...hidden(placed), ...placed.filter(({ place }) => place)], markers, area, tries - 1);
  return hidden(again).length < hidden(placed).length ? again : placed;
}

function fitLabels(plot) {
  const groups = ["station", "user"].map((kind) => plot.querySelector(`.scatterlayer .trace${kind}`));
  if (!groups.every(Boolean)) return;
  const ticks = [...plot.querySelectorAll(".xtick, .ytick")];
  const nodes = groups
    .map((group) => [[...group.querySelectorAll(".point")], group.querySelectorAll(".textpoint")])
    .filter(([, labels]) => labels.length) // So many that they go unnamed: they are the background.
    .sort(([few], [many]) => few.length - many.length)
    .flatMap(([markers, labels]) => markers.map((marker, index) => ({ marker, label: labels[index] })))
    .filter(({ label }) => label);
  nodes.forEach(({ label }) => label.removeAttribute("style"));

  // Everything is measured before anything moves, so that the page is laid out once.
  const boxOf = (element) => element.getBoundingClientRect();
  const area = boxOf(plot.querySelector(".nsewdrag"));
  const measured = nodes.map(({ marker, label }) => ({ label, marker: boxOf(marker), box: boxOf(label) }));
  const tickBoxes = ticks.map(boxOf);
  const markers = measured.map(({ marker }) => marker);
  const placed = placeLabels(measured.filter(({ box }) => box.width), markers, area);
  const taken = [...markers, ...placed.flatMap(({ place }) => place ?? [])];
  for (const { label, box, place } of placed) {
    label.style.cssText = place
      ? `transform-box: fill-box; transform-origin: 0 0; scale: ${place.scale};` +
        `translate: ${place.left - box.left}px ${place.top - box.top}px`
      : "visibility: hidden";
  }
  ticks.forEach((tick, index) => {
    const covered = taken.some((other) => overlap(tickBoxes[index], other));
    tick.style.visibility = covered ? "hidden" : "";
    if (!covered) taken.push(tickBoxes[index]);
  });
}
