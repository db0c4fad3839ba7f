/* The console's page. It holds no data, so it needs no token. */
#include "admin/routes.h"
#include "console/console.h"

/* With Trusted Types and no policy that makes one, the browser refuses to parse any string as markup. */
#define CONTENT_SECURITY_POLICY                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "                                 \
    "require-trusted-types-for 'script'; trusted-types 'none'"

bool route_console(admin_call *call, fault *fault)
{
    console_file file;
    if (!console_find(call->parameters[0] ? call->parameters[0] : "index.html", &file))
        return FAIL(fault, REASON_NOT_FOUND, "the console has no such file");
    call_add_header(call, "Content-Security-Policy", CONTENT_SECURITY_POLICY);
    call_add_header(call, "Referrer-Policy", "no-referrer");
    call_add_header(call, "Cross-Origin-Opener-Policy", "same-origin");
    buffer_append(&call->out, file.text);
    return call_reply(call, HTTP_OK, file.media_type);
}
