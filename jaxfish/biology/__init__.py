"""Equations as pure array functions, a topic a file."""
