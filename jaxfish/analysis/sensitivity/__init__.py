"""What a model's outputs depend on: `local` elasticities, `morris` screening, `sobol` indices."""
