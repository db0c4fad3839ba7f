/* Which data types and names are sensitive, and of which class. A class is an IeType of TS 29.573, known by
 * the address of its name; NULL is none. */
#pragma once

#include "base/fault.h"
#include "base/table.h"

extern const char CLASS_UEID[], CLASS_LOCATION[], CLASS_KEY[], CLASS_AUTHENTICATION[], CLASS_TOKEN[],
    CLASS_OTHER[], CLASS_NONSENSITIVE[];

/* All zeroes is an empty table. */
typedef struct {
    table types;
    table names;
    table type_names; /* the types, spelled as names are */
} type_table;

/* The text of the table that is compiled in. */
slice type_table_default_text(void);

/* Adds a table's entries, which take the place of earlier ones. They live as long as `arena`. */
MUST_USE bool type_table_add(type_table *table, slice text, const char *source, arena *arena, fault *fault);

/* The class of a schema, or with `member` that of one of its members. */
const char *type_table_find_type(const type_table *table, slice schema, slice member);

/* The class of a member, parameter or header. With `also_types`, a type's name counts as a name too. */
const char *type_table_find_name(const type_table *table, slice name, bool also_types);
