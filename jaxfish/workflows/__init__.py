"""What each command does, from a study to a `Result`. Python users call the same functions."""
