"""The Study page's Streamlit parts."""
