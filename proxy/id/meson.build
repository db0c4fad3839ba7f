program_sources += files('id.c', 'show.c')
commands += 'id'
