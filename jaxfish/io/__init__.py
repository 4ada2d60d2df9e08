"""Tables, units, study files and stored results."""
