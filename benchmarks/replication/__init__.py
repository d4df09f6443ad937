"""The papers' tables and the calibration study, computed again."""
