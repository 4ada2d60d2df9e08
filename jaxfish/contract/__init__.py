"""What a model is: its declared parameters, inputs and outputs. Every layer builds on this."""
