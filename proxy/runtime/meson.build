program_sources += files('hub.c', 'reload.c', 'run_command.c', 'service.c', 'trust.c', 'worker.c')
commands += 'run'
