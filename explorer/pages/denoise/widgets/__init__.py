"""The Denoise page's Streamlit parts."""
