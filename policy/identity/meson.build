library_sources += files('binary.c', 'conceal.c', 'curve.c', 'identifier.c', 'parse.c', 'scheme.c', 'write.c')
