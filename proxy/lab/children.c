/* The two SEPPs, as child processes that never outlive the lab. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cli/file.h"
#include "lab/lab.h"

enum {
    LOG_TAIL_SIZE = 1500
};

static _Noreturn void become_sepp(const char *program, const char *config_path, int log, pid_t parent)
{
    /* In a group of its own it gets Ctrl-C from the lab, once, and not from the terminal as well. */
    if (setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent &&
        dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0)
        execl(program, "sepp", "run", "-c", config_path, (char *)NULL);
    perror("cannot run the SEPP");
    _exit(EXIT_FAILED);
}

static bool start(lab_network *network, const char *program, fault *fault)
{
    lab *lab = network->lab;
    network->log_path = arena_format(lab->arena, "%s/%s.log", lab->folder, network->identity->name);
    if (!network->log_path)
        return FAIL_MEMORY(fault);
    int log = open(network->log_path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0644);
    if (log < 0)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot write %s: %s", network->log_path, strerror(errno));
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0)
        become_sepp(program, network->config->path, log, parent);
    if (child < 0)
        fault_set(fault, REASON_SYSTEM_FAILURE, "cannot start a process: %s", strerror(errno));
    else
        network->process = child;
    close(log);
    return child > 0;
}

bool children_start(lab *lab, fault *fault)
{
    /* Run through the link itself, the processes would be called `exe`. */
    char path[PATH_MAX] = "";
    bool named = readlink("/proc/self/exe", path, sizeof(path) - 1) > 0 && access(path, X_OK) == 0;
    for (size_t i = 0; i < LAB_NETWORKS; i++)
        if (!start(&lab->networks[i], named ? path : "/proc/self/exe", fault))
            return false;
    return true;
}

static void report_end(const lab_network *network, int status)
{
    slice log = {0};
    fault ignored;
    if (file_read(network->log_path, network->lab->arena, &log, &ignored) && log.size > LOG_TAIL_SIZE) {
        log = slice_from(log, log.size - LOG_TAIL_SIZE);
        slice_cut(&log, '\n');
    }
    fprintf(stderr, "The %s SEPP ended with %s %d. The end of %s:\n" SLICE_FORMAT, network->identity->name,
            WIFEXITED(status) ? "status" : "signal",
            WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status), network->log_path, SLICE_ARGS(log));
}

void children_reap(lab *lab)
{
    for (size_t i = 0; i < LAB_NETWORKS; i++) {
        lab_network *network = &lab->networks[i];
        int status = 0;
        if (!network->process || waitpid(network->process, &status, WNOHANG) != network->process)
            continue;
        network->process = 0;
        /* One that is still starting has no handler for SIGTERM yet. */
        if (lab->stopping && (WIFEXITED(status) ? WEXITSTATUS(status) == 0 : WTERMSIG(status) == SIGTERM))
            continue;
        report_end(network, status);
        lab->failed = true;
    }
}

bool children_remain(const lab *lab)
{
    return lab->networks[LAB_VISITED].process || lab->networks[LAB_HOME].process;
}

void children_signal(const lab *lab, int number)
{
    for (size_t i = 0; i < LAB_NETWORKS; i++)
        if (lab->networks[i].process)
            kill(lab->networks[i].process, number);
}

void children_end(lab *lab)
{
    children_signal(lab, SIGKILL);
    for (size_t i = 0; i < LAB_NETWORKS; i++) {
        if (lab->networks[i].process)
            waitpid(lab->networks[i].process, NULL, 0);
        lab->networks[i].process = 0;
    }
}
