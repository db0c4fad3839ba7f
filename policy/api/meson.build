library_sources += files('context.c', 'error.c', 'message.c')
install_headers('../../include/sepp/sepp.h', subdir: 'sepp')
