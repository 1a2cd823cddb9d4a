"""What the pages and commands compute from a stack, by calling `solver`. No Streamlit."""
