"""The course site: the pages' own pictures and words, stored as files that need no server."""
