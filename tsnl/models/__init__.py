"""The base of the models, and a folder for each family."""
