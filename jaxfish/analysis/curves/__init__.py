"""The curves that feed the models, each a small declaration on the inference core."""
