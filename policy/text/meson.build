library_sources += files('base64.c', 'encoding.c', 'vector_base64.c', 'vector_json.c', 'vector_search.c')
