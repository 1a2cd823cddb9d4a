"""The Compare page's Streamlit parts."""
