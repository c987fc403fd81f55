"""The explorer of accelerated tests."""
