program_sources += files(
  'carrier.c', 'children.c', 'command.c', 'functions.c', 'init.c', 'layout.c', 'observer.c', 'pki.c',
  'readiness.c', 'routes.c', 'stand_in.c', 'templates.c', 'up.c')
commands += 'lab'
