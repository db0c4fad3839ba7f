library_sources += files('hosts.c')
