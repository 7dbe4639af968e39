// Two presses that Streamlit would take for an edit.
if (!window.compGuardsPresses) {
  window.compGuardsPresses = true;
  const guard = (types, listener) => types.forEach((type) => addEventListener(type, listener, { capture: true }));

  // The help mark of a toggle or a checkbox is inside its label, where a press would flip it.
  guard(["pointerdown", "click"], (event) => {
    if (!event.target.closest?.('[data-testid="stCheckbox"] [data-testid="stTooltipIcon"]')) return;
    event.stopPropagation();
    if (event.type === "click") event.preventDefault();
  });

  // A slider jumps to wherever a finger lands on it, even one that is about to scroll.
  const KNOB_REACH_PX = 24;
  guard(["pointerdown", "touchstart"], (event) => {
    const input = event.target.closest?.(".stSlider")?.querySelector("input[type=range]");
    const knob = input?.parentElement.getBoundingClientRect(); // The input itself is hidden, and much wider.
    const finger = event.touches?.[0] ?? (event.pointerType === "touch" && event);
    if (knob && finger && Math.abs(finger.clientX - (knob.left + knob.right) / 2) > KNOB_REACH_PX) event.stopPropagation();
  });
}
