"""The default-risk panel."""
