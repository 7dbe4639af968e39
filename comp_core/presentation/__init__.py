"""Names, units, rounding and the sentences that state a result. No Plotly and no Streamlit."""
