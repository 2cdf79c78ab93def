"""Compare two flows up to renaming, and describe what matches."""
