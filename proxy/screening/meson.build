program_sources += files(
  'follower.c', 'memory.c', 'resources.c', 'routes.c', 'screening.c', 'signatures.c', 'tokens.c', 'topology.c')
