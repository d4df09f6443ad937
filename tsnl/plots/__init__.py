"""Figures drawn from plain frames. Import these on use: they load matplotlib."""
