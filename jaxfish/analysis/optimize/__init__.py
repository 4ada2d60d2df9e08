"""The best values of some parameters of any model, under constraints on its outputs."""
