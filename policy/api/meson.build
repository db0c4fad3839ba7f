library_sources += files('error.c')
install_headers('../../include/sepp/sepp.h', subdir: 'sepp')
