"""What every model promises and every analysis relies on."""
