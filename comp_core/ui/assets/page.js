// Streamlit puts the help mark of a toggle or a checkbox inside its label, where a press would flip it.
if (!window.compHelpMarks) {
  window.compHelpMarks = true;
  for (const type of ["pointerdown", "click"]) {
    addEventListener(
      type,
      (event) => {
        if (!event.target.closest?.('[data-testid="stCheckbox"] [data-testid="stTooltipIcon"]')) return;
        event.stopPropagation();
        if (type === "click") event.preventDefault();
      },
      { capture: true },
    );
  }
}
