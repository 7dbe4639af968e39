"""Plotly figures from results. No Streamlit here, so that notebooks can use them."""
