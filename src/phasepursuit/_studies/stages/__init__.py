"""What the rules compute. Each stage is a function of its settings and its inputs."""
