library_sources += files('arena.c', 'buffer.c', 'fault.c', 'reason.c', 'slice.c', 'stock.c', 'table.c')
