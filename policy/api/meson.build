library_sources += files('context.c', 'error.c', 'message.c')
install_headers('../../include/sepp/sepp.h', subdir: 'sepp')

# The public headers need no others, so the shared library is all that a user links.
import('pkgconfig').generate(
  name: 'sepp',
  description: 'Protection policies, PRINS and subscriber identifiers for 5G roaming',
  libraries: ['-L${libdir}', '-lsepp'])
