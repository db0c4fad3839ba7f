library_sources += files('binding.c', 'capability.c', 'credential.c')
