"""One folder a page: its view, widgets, figures, model and static files."""
