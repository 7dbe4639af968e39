// The replay's buttons and slider. The step is kept here, so that Play never moves the slider from under a finger.
// Python draws each step that it is sent. Only one is on its way at a time, and the latest follows it.

const FRAME_MS = 400;
const LOST_AFTER_MS = 3000;
// Each frame moves on by this share of the steps so far: the first splits are the ones worth watching.
const SPEED_UP = 0.12;
const BUTTONS = [
  ["Play", "play_arrow", "Play the search. It speeds up as the tree grows."],
  ["Start", "first_page", "Go back to the root.", -Infinity],
  ["Back", "chevron_left", "Undo one split.", -1],
  ["Step", "chevron_right", "Make one more split.", 1],
  ["End", "last_page", "Go to the last step.", Infinity],
];

const face = (label, icon) => `<span aria-hidden="true">${icon}</span>${label}`;

function createPlayer(parent) {
  const bar = parent.appendChild(Object.assign(document.createElement("div"), { className: "comp-player" }));
  const player = (bar.player = { playing: false });
  const buttons = BUTTONS.map(([label, icon, title, move]) => {
    const place = bar.appendChild(document.createElement("div"));
    place.className = `st-key-replay_${label.toLowerCase()}`;
    const button = place.appendChild(Object.assign(document.createElement("button"), { title, innerHTML: face(label, icon) }));
    button.onclick = () => (move ? goTo(player.step + move) : toggle());
    return Object.assign(button, { move });
  });
  const slider = bar.appendChild(Object.assign(document.createElement("input"), { type: "range" }));
  slider.setAttribute("aria-label", "Step of the search");
  slider.oninput = slider.onpointerdown = () => goTo(slider.valueAsNumber);

  function goTo(step, playing = false) {
    player.step = Math.max(0, Math.min(step, player.last));
    player.playing = playing && player.step < player.last;
    player.moved = performance.now();
    player.update();
  }

  function toggle() {
    goTo(!player.playing && player.step === player.last ? 0 : player.step, !player.playing);
  }

  player.update = () => {
    const { step, last, playing, drawn } = player;
    Object.assign(slider, { max: last, value: step });
    if (buttons[0].playing !== playing) buttons[0].innerHTML = playing ? face("Pause", "pause") : face("Play", "play_arrow");
    buttons[0].playing = playing;
    for (const button of buttons.slice(1)) button.disabled = step === (button.move < 0 ? 0 : last);
    clearTimeout(player.timer);
    if (!bar.isConnected) return;
    if (player.asked === drawn) player.asked = undefined;
    if (player.asked === undefined && step !== drawn) player.send("step", (player.asked = step));
    if (player.asked !== undefined) {
      player.timer = setTimeout(() => ((player.asked = undefined), player.update()), LOST_AFTER_MS);
    } else if (playing) {
      const next = step + Math.max(1, Math.floor(SPEED_UP * step));
      player.timer = setTimeout(() => goTo(next, true), player.moved + FRAME_MS - performance.now());
    }
  };
  return bar;
}

export default function ({ parentElement, data, setStateValue }) {
  const { player } = parentElement.querySelector(".comp-player") ?? createPlayer(parentElement);
  if (player.recording !== data.recording) Object.assign(player, { step: data.step, playing: false, asked: undefined });
  Object.assign(player, { recording: data.recording, last: data.last, drawn: data.step });
  player.send = (name, step) => setStateValue(name, [data.recording, step]);
  player.update();
}
