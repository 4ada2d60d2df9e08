"""Freshwater fish predator, prey and fishery models in JAX."""
