"""Where an iteration on |Ax|² may begin. The methods and the engine share these."""
