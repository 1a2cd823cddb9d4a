"""The Arrangements page: a first course on hyperplane arrangements."""
