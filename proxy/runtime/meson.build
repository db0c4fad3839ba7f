program_sources += files('hub.c', 'reload.c', 'run_command.c', 'service.c', 'supervisor.c', 'trust.c', 'worker.c')
commands += 'run'
