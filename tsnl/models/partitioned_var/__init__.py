"""The partitioned VAR."""
