"""The samplers behind `fiducial_draws`, and the ordered sample that they work on."""
