library_sources += files('builder.c', 'gauge.c', 'names.c', 'read.c', 'scan.c', 'string.c')
