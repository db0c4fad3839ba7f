library_sources += files(
  'decode.c', 'document.c', 'from_json.c', 'from_yaml.c', 'scalars.c', 'to_json.c', 'yaml_error.c')
