"""The subset VAR."""
