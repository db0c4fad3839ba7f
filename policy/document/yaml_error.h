/* libyaml's places and errors, in our terms. */
#pragma once

#include <yaml.h>

#include "document/syntax.h"

/* A null node that stands at `mark`. */
document_node document_at_mark(const char *source, yaml_mark_t mark);

/* Says why `parser` failed on `text`, with the remedy for the usual mistakes. */
void document_explain_yaml_error(const yaml_parser_t *parser, slice text, const char *source, fault *fault);
