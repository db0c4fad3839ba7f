library_sources += files(
  'cipher.c', 'envelope.c', 'flatten.c', 'flatten_body.c', 'keys.c', 'modification.c', 'outline.c', 'patch.c',
  'permission.c', 'placeholder.c', 'protect.c', 'rebuild.c', 'rebuild_body.c', 'rebuild_parts.c',
  'replay.c', 'restore.c', 'shortcut.c', 'shortcut_body.c', 'spelling.c', 'unprotect.c')
