"""Five JupyterLab widgets for seeing statistical uncertainty."""
