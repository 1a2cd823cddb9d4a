"""Pictures of a hyperplane arrangement."""
