"""The dashboard's figures, for scripts and notebooks. Each is a Plotly figure, and needs no Streamlit.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from comp_core.plots.curves import plot_curves
from comp_core.plots.distributions import plot_distribution
from comp_core.plots.results import plot_bounds, plot_ladder, plot_loads, plot_map
from comp_core.plots.saving import save_figure

__all__ = [
    "plot_bounds",
    "plot_curves",
    "plot_distribution",
    "plot_ladder",
    "plot_loads",
    "plot_map",
    "save_figure",
]
