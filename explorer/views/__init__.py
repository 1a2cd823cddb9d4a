"""One short file a page: each lays out widgets and figures, and computes nothing."""
