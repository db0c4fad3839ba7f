program_sources += files(
  'memory.c', 'resources.c', 'routes.c', 'screening.c', 'signatures.c', 'tokens.c', 'topology.c')
