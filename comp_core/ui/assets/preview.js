// While a marker or a slider is held, this asks Python for frames: the headline, maps and charts of that edit.
// One request is in flight at a time, and the newest edit goes next: moves are never queued.

const LOST_AFTER_MS = 3000;
const STILL_AFTER_MS = 120;
const WORDS = {
  opening: { title: "Solving…", note: "" },
  unheard: { title: "Waiting for the server.", note: "Your change is kept, and is sent as soon as it is back." },
};

// `edit` stands until the page has caught up with it, and `held` only until it is let go.
// `turn` goes up with each request and each release, so that the answer to an earlier one is dropped.
const live = { edit: null, held: null, slide: null, asking: false, proving: false, turn: 0, banner: null, data: null };

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const followed = () => Boolean(live.banner?.isConnected);

// fetch() hands over the headers and the body in two tasks, and a redraw of the page would slip between them.
const post = (address, content) =>
  new Promise((resolve) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json", timeout: LOST_AFTER_MS });
    request.onloadend = () => resolve(request);
    request.open("POST", new URL(address, window.compRoot));
    request.send(JSON.stringify(content));
  });

async function ask(edit, hand) {
  const turn = ++live.turn;
  const { address, token, compare, edition } = live.data;
  const panels = allCharts().flatMap((plot) => (inSight(plot) && plot.comp.data.follows) || []);
  const { status, response } = await post(address, { token, edit: { edition, ...edit }, hand, compare, panels });
  // After a break the server knows this tab again only once its page has run.
  if (status === 403 && followed()) live.wake();
  if (turn === live.turn && live.edit && followed()) {
    if (status !== 200) showWords(WORDS.unheard);
    else if (response.frame) showFrame(response.frame, hand);
  }
  return status === 200 ? response : { period: 1 };
}

async function follow() {
  clearTimeout(live.stillTimer);
  if (live.asking) return;
  live.asking = true;
  for (let shown; followed() && live.held && live.held !== shown; ) {
    const [edit, began] = [live.held, performance.now()];
    const { frame, period } = await ask(edit, "moving");
    if (frame) shown = edit;
    const rest = began + 1000 * period - performance.now();
    if (rest > 0) await sleep(rest);
  }
  live.asking = false;
  // A hand that rests leaves time for a longer proof, and for the design as the page would show it.
  live.stillTimer = setTimeout(() => live.held && followed() && ask(live.held, "still"), STILL_AFTER_MS);
}

function hold(edit) {
  if (!live.held) {
    live.turn += 1;
    document.body.toggleAttribute("data-editing", true);
    if (followed()) showWords(WORDS.opening);
    allCharts().forEach(outdate);
  }
  live.edit = live.held = edit;
  sketchEdit(edit);
  dispatchEvent(new CustomEvent("comp-edit", { detail: edit }));
  if (followed()) follow();
}

function release(kept) {
  const edit = live.held;
  live.held = null;
  live.turn += 1;
  if (kept && edit && followed()) ask(edit, "released");
}

// Where proofs fit in a frame, the answer goes on the screen before the page's rerun, which would delay it.
// The page then finds that answer in the server's memory.
async function lastFrame(edit) {
  release(false);
  await ask(edit, "still");
  while (liveDraws.waiting.size) await sleep(10);
  await new Promise(requestAnimationFrame);
}

function endEdit() {
  live.edit = live.held = live.slide = null;
  live.proving = false;
  live.turn += 1;
  document.body.toggleAttribute("data-editing", false);
  coverHeadline(false);
  allCharts().forEach(scheduleDraw);
}

function coverHeadline(covered) {
  live.banner?.toggleAttribute("hidden", !covered);
  live.banner?.closest('[class*="st-key-headline"]')?.toggleAttribute("data-previewing", covered);
}

function showWords({ title, note, proved = false }) {
  coverHeadline(true);
  live.banner.toggleAttribute("data-proved", proved);
  live.banner.firstChild.textContent = title;
  live.banner.lastChild.textContent = note;
}

function showFrame(frame, hand) {
  showWords(frame);
  live.proving = frame.proved;
  for (const plot of allCharts()) {
    const { editing, follows } = plot.comp.data;
    if (editing) sketchDesign(plot, frame.maps[editing.main ? "main" : "other"]);
    else if (frame.figures[follows]) drawLive(plot, frame.figures[follows], hand !== "moving");
    else outdate(plot);
  }
  dispatchEvent(new CustomEvent("comp-frame", { detail: { ...frame, hand } }));
}

// A Streamlit slider tells Python nothing until it is let go, but its range input follows the pointer.
function followSlider({ target }) {
  const slider = followed() && target.closest?.('[class*="st-key-slider_"]');
  const field = slider?.className?.match(/st-key-slider_(\w+)/)[1];
  if (!field || live.data.unfollowed.includes(field)) return;
  const input = slider.querySelector("input[type=range]");
  const press = new AbortController();
  const first = input.value;
  let step = first;
  const look = () => {
    if (input.value !== step) hold({ action: "slide", field, step: Number((step = input.value)) });
  };
  const watch = () => press.signal.aborted || (look(), requestAnimationFrame(watch));
  const end = () => {
    press.abort();
    look();
    if (!live.held) return;
    // The frame stays until the page is drawn for the new value.
    if (step !== first) live.slide = { edit: { ...live.held, edition: live.data.edition }, since: performance.now() };
    release(step !== first);
    settle();
  };
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, { capture: true, signal: press.signal });
  watch();
}
addEventListener("pointerdown", followSlider, { capture: true });

export function mountBanner({ parentElement, data, setTriggerValue }) {
  if (!parentElement.contains(live.banner)) {
    live.banner = parentElement.appendChild(document.createElement("div"));
    live.banner.className = "comp-preview";
    live.banner.append(document.createElement("h3"), document.createElement("p"));
    coverHeadline(false);
  }
  Object.assign(live, { data, wake: () => setTriggerValue("wake", true) });
  if (live.slide && live.slide.edit.edition !== data.edition) {
    live.slide = null;
    settle();
  }
}
