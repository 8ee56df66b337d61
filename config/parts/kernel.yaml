simulation:
  tail_paths: 2048      # importance-sampled paths of the target `tail`, rounded up to 64s
  tail_level: 0.999     # the level that they aim at and measure
