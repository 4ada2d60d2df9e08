"""Analyses written once against the model contract."""
