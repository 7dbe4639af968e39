"""The release, which reports, tables and runs state."""

__version__ = "3.0.0"
MADE_BY = f"CoMP Explorer {__version__}"
