"""The tolerance-interval explorer."""
