"""The Hyperplanes page's Streamlit parts."""
