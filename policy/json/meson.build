library_sources += files('names.c', 'read.c', 'scan.c', 'string.c')
