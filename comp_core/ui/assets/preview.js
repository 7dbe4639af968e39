// Asks Python for a quick design while a marker or a slider is held, and shows its headline.
// One request is in flight at a time, and the newest edit goes next: moves are never queued.
// sketch.js lists the window events.

const LOST_AFTER_MS = 3000;

const channel = { wanted: null, asked: null, id: 0, waiting: null, editing: false, slider: null };

const announce = (edit) => dispatchEvent(new CustomEvent("comp-edit", { detail: edit }));
const mounted = () => channel.banner?.isConnected;

function ask() {
  const edit = JSON.stringify(channel.wanted);
  if (!mounted() || channel.waiting || !channel.wanted || edit === channel.asked) return;
  channel.asked = edit;
  channel.id += 1;
  // Streamlit drops an answer that is still unsent when the tab's next run begins.
  waitFor(LOST_AFTER_MS, () => (channel.asked = null));
  channel.setStateValue("request", { id: channel.id, edit: channel.wanted });
}

function waitFor(milliseconds, then = () => {}) {
  clearTimeout(channel.waiting);
  channel.waiting = setTimeout(() => {
    channel.waiting = null;
    then();
    ask();
  }, milliseconds);
}

function coverHeadline(covered) {
  channel.banner.hidden = !covered;
  channel.banner.closest('[class*="st-key-headline"]').toggleAttribute("data-previewing", covered);
}

function show({ title, note }) {
  coverHeadline(true);
  channel.banner.firstChild.textContent = title;
  channel.banner.lastChild.textContent = note;
}

function receive(answer) {
  if (answer?.id !== channel.id || answer.id === channel.answered) return;
  channel.answered = answer.id;
  if (channel.editing && answer.preview) {
    show(answer.preview);
    dispatchEvent(new CustomEvent("comp-preview", { detail: answer.preview }));
  }
  waitFor(1000 * answer.rest, () => answer.preview || (channel.asked = null));
}

addEventListener("comp-edit", ({ detail: edit }) => {
  if (!mounted()) return;
  if (edit && !channel.editing) show(channel.data.opening);
  channel.editing = Boolean(edit);
  channel.wanted = edit;
  if (edit) return ask();
  coverHeadline(false);
  channel.asked = null;
  channel.id += 1; // An answer that is still on its way is not for the next edit.
  waitFor(0);
});
addEventListener("comp-release", () => (channel.wanted = null));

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
    channel.wanted = null;
    if (!channel.editing) return;
    if (input.value === first) return announce(null);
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

export default function ({ parentElement, data, setStateValue }) {
  if (!parentElement.contains(channel.banner ?? null)) {
    channel.banner = parentElement.appendChild(document.createElement("div"));
    channel.banner.className = "comp-preview";
    coverHeadline(false);
    channel.banner.append(document.createElement("h3"), document.createElement("p"));
    channel.id = Math.max(channel.id, data.answer?.id ?? 0);
  }
  Object.assign(channel, { data, setStateValue });
  if (channel.slider && channel.slider.edition !== data.edition) endSlide();
  receive(data.answer);
}
