library_sources += files('gauge.c', 'names.c', 'read.c', 'scan.c', 'string.c')
