library_sources += files('binary.c', 'conceal.c', 'curve.c', 'identifier.c', 'parse.c', 'public.c', 'scheme.c',
                         'write.c')
install_headers('../../include/sepp/identifier.h', subdir: 'sepp')
