program_sources += files('api_label.c', 'counters.c', 'exposition.c', 'log.c', 'report.c')
