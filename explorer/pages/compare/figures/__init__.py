"""The Compare page's charts and panels."""
