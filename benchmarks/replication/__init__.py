"""The tables of the papers, and a calibration study, computed again."""
