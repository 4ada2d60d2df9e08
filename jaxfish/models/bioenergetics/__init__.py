"""The Wisconsin bioenergetics model."""
