// Edits go to Python as a numbered queue, and stay in it until acknowledged. A trigger value holds only one event,
// and Streamlit drops whatever is sent while the connection is down or to a server that has since restarted.

const RESEND_AFTER_MS = 2000;
const HOLD_BACK_MS = 500;
const UPKEEP_MS = 500;

// One queue for all the maps of a tab. `holder` is the map on which a marker is held or a pan goes on.
const edits = { pending: [], holder: null, sentAt: 0, attempt: 0, mapSeenAt: 0 };

const editInProgress = () => Boolean(edits.holder || edits.pending.length || live.edit);
const editableMaps = () => allCharts().filter((plot) => plot.comp.data.editing);

// With `first`, the edit waits a moment for that promise, unless the reader does something else.
function sendEdit(plot, edit, first) {
  const id = Math.max(plot.comp.data.editing.acknowledged, edits.pending.at(-1)?.id ?? 0) + 1;
  edits.pending.push({ id, ...edit });
  if (!first) return sendPending(plot);
  const wait = new AbortController();
  const send = () => wait.signal.aborted || (wait.abort(), edits.pending.length && sendPending(plot));
  for (const type of ["pointerdown", "keydown"]) addEventListener(type, send, { capture: true, signal: wait.signal });
  edits.sentAt = performance.now();
  Promise.race([first, sleep(HOLD_BACK_MS)]).then(send);
}

// Only a value that differs from the last reaches Python, so each attempt is numbered.
function sendPending(plot) {
  Object.assign(edits, { sentAt: performance.now(), attempt: edits.attempt + 1 });
  plot.comp.setStateValue("edits", edits.pending.map((edit) => ({ ...edit, attempt: edits.attempt })));
}

function acknowledgeEdits(last) {
  if (!edits.pending.length) return;
  edits.pending = edits.pending.filter(({ id }) => id > last);
  settle();
}

function settle() {
  if (!(edits.holder || edits.pending.length || live.held || live.slide)) endEdit();
}

function resendWhatWasLost() {
  const [now, [map]] = [performance.now(), editableMaps()];
  const { testConnectionState = "CONNECTED", testScriptState } = document.querySelector(".stApp")?.dataset ?? {};
  const connected = testConnectionState === "CONNECTED";
  if (map || !connected) edits.mapSeenAt = now;
  if (!edits.pending.length && !live.slide) return;
  if (!connected) return followed() && showWords(WORDS.unheard);
  if (now - edits.mapSeenAt > RESEND_AFTER_MS) {
    // The reader has gone to a page with no map, from which no word will come.
    edits.pending = [];
    return endEdit();
  }
  // A busy server may simply be slow, and a second request would make it start the page again.
  if (!map || testScriptState === "running") return;
  if (live.slide && now - live.slide.since > RESEND_AFTER_MS) {
    sendEdit(map, live.slide.edit);
    live.slide = null;
  } else if (edits.pending.length && now - edits.sentAt > RESEND_AFTER_MS) sendPending(map);
}
setInterval(resendWhatWasLost, UPKEEP_MS);
