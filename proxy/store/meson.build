program_sources += files('store.c', 'replica.c', 'revision.c', 'documents.c', 'sqlite.c', 'postgres.c',
  'postgres_session.c', 'postgres_thread.c')
