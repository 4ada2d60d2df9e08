"""Fitting any model's parameters to observations of its outputs, on the inference core."""
