#include "config/loader.h"

bool config_read_log(loader *loader, const document_node *node)
{
    static const char *const levels[] = {
        [LOG_DEBUG] = "debug", [LOG_INFO] = "info", [LOG_WARNING] = "warning", [LOG_ERROR] = "error", NULL};
    static const char *const formats[] = {[LOG_TEXT] = "text", [LOG_JSON] = "json", NULL};
    config *config = loader->config;
    fault *fault = loader->fault;
    int level = LOG_INFO;
    int format = LOG_TEXT;
    if (!document_check_keys(node, KEYS("level", "format", "transactions"), fault) ||
        !document_read_choice(document_get(node, "level"), levels, &level, fault) ||
        !document_read_choice(document_get(node, "format"), formats, &format, fault))
        return false;
    config->log.level = (log_level)level;
    config->log.format = (log_format)format;
    return document_read_flag(document_get(node, "transactions"), &config->log.transactions, fault);
}
