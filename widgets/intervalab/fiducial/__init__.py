"""The fiducial trace viewer."""
