program_sources += files(
  'authentication.c', 'carrier.c', 'children.c', 'command.c', 'core.c', 'functions.c', 'grants.c', 'init.c', 'layout.c',
  'observer.c', 'pki.c', 'readiness.c', 'roamer.c', 'routes.c', 'stand_in.c', 'templates.c', 'up.c')
commands += 'lab'
