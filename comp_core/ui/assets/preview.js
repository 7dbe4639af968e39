// Asks Python for a quick design while a marker or a slider is held, and shows its headline.
// One request is in flight at a time, and the newest edit goes next: moves are never queued.
// sketch.js lists the window events.

const LOST_AFTER_MS = 3000;
const NO_ANSWER = { preview: null, rest: 1 };

// `turn` goes up when an edit is let go or taken up again, so that an answer to an earlier one is dropped.
const channel = { wanted: null, asking: false, turn: 0, editing: false, slider: null };

const announce = (edit) => dispatchEvent(new CustomEvent("comp-edit", { detail: edit }));
const mounted = () => channel.banner?.isConnected;

// fetch() hands over the headers and the body in two tasks, and a redraw of the page would slip between them.
const post = (address, content) =>
  new Promise((resolve) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json", timeout: LOST_AFTER_MS });
    request.onloadend = () => resolve(request.status === 200 && request.response);
    request.open("POST", new URL(address, document.baseURI));
    request.send(JSON.stringify(content));
  });

async function ask(edit, released) {
  const { turn, data } = channel;
  const answer = (await post(data.address, { token: data.token, edit, released })) || NO_ANSWER;
  if (turn === channel.turn && answer.preview && mounted()) {
    show(answer.preview);
    dispatchEvent(new CustomEvent("comp-preview", { detail: answer.preview }));
  }
  return answer;
}

async function follow() {
  if (channel.asking) return;
  channel.asking = true;
  for (let shown; mounted() && channel.wanted && channel.wanted !== shown; ) {
    const edit = channel.wanted;
    const { preview, rest } = await ask(edit, false);
    if (preview) shown = edit;
    await new Promise((resolve) => setTimeout(resolve, 1000 * rest));
  }
  channel.asking = false;
}

function release(kept) {
  const edit = channel.wanted;
  channel.wanted = null;
  channel.turn += 1;
  if (kept && edit && mounted()) ask(edit, true);
}

function coverHeadline(covered) {
  channel.banner.hidden = !covered;
  channel.banner.closest('[class*="st-key-headline"]').toggleAttribute("data-previewing", covered);
}

function show({ title, note, proved = false }) {
  coverHeadline(true);
  channel.banner.toggleAttribute("data-proved", proved);
  channel.banner.firstChild.textContent = title;
  channel.banner.lastChild.textContent = note;
}

addEventListener("comp-edit", ({ detail: edit }) => {
  if (!edit || !channel.wanted) channel.turn += 1;
  if (!mounted()) return;
  if (edit && !channel.wanted) show(channel.data.opening);
  channel.editing = Boolean(edit);
  channel.wanted = edit;
  if (edit) follow();
  else coverHeadline(false);
});
addEventListener("comp-release", ({ detail: kept }) => release(kept));

// A Streamlit slider tells Python nothing until it is let go, but its range input follows the pointer.
function followSlider({ target }) {
  const field = mounted() && channel.data.sliders.find((name) => target.closest?.(`.st-key-slider_${name}`));
  if (!field) return;
  const input = target.closest(`.st-key-slider_${field}`).querySelector("input[type=range]");
  const press = new AbortController();
  const first = input.value;
  let step = first;
  const look = () => {
    if (press.signal.aborted) return;
    if (input.value !== step) announce({ action: "slide", field, step: Number((step = input.value)) });
    requestAnimationFrame(look);
  };
  const end = () => {
    press.abort();
    if (!channel.editing) return;
    if (input.value === first) return announce(null);
    release(input.value === step);
    // The preview stays until the page is drawn for the new value.
    channel.slider = { edition: channel.data.edition, timer: setTimeout(endSlide, LOST_AFTER_MS) };
  };
  if (channel.slider) endSlide();
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, { capture: true, signal: press.signal });
  look();
}
addEventListener("pointerdown", followSlider, { capture: true });

function endSlide() {
  clearTimeout(channel.slider.timer);
  channel.slider = null;
  if (!channel.wanted) announce(null);
}

export default function ({ parentElement, data }) {
  if (!parentElement.contains(channel.banner ?? null)) {
    channel.banner = parentElement.appendChild(document.createElement("div"));
    channel.banner.className = "comp-preview";
    coverHeadline(false);
    channel.banner.append(document.createElement("h3"), document.createElement("p"));
  }
  channel.data = data;
  if (channel.slider && channel.slider.edition !== data.edition) endSlide();
}
