/* The two SEPPs and the registry, as child processes that never outlive the lab. */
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

static _Noreturn void become_sepp(const char *program, const char *verb, const char *config_path, int log,
                                  pid_t parent)
{
    /* In a group of its own it gets Ctrl-C from the lab, once, and not from the terminal as well. */
    if (setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent &&
        dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0)
        execl(program, "sepp", verb, "-c", config_path, (char *)NULL);
    perror("cannot run sepp");
    _exit(EXIT_FAILED);
}

static bool start(lab *lab, size_t index, const char *program, fault *fault)
{
    static const struct {
        const char *stem, *title, *verb;
    } kinds[LAB_CHILDREN] = {
        [LAB_VISITED] = {"visited", "visited SEPP", "run"},
        [LAB_HOME] = {"home", "home SEPP", "run"},
        [LAB_NETWORKS] = {"registry", "registry", "registry"},
    };
    lab_child *child = &lab->children[index];
    *child = (lab_child){kinds[index].title,
                         arena_format(lab->arena, "%s/%s.log", lab->folder, kinds[index].stem)};
    const char *config_path = arena_format(lab->arena, "%s/%s.yaml", lab->folder, kinds[index].stem);
    if (!child->log_path || !config_path)
        return FAIL_MEMORY(fault);
    int log = open(child->log_path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0644);
    if (log < 0)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot write %s: %s", child->log_path, strerror(errno));
    pid_t parent = getpid();
    pid_t process = fork();
    if (process == 0)
        become_sepp(program, kinds[index].verb, config_path, log, parent);
    if (process < 0)
        fault_set(fault, REASON_SYSTEM_FAILURE, "cannot start a process: %s", strerror(errno));
    else
        child->process = process;
    close(log);
    return process > 0;
}

bool children_start(lab *lab, bool with_sepps, fault *fault)
{
    /* Run through the link itself, the processes would be called `exe`. */
    char path[PATH_MAX] = "";
    bool named = readlink("/proc/self/exe", path, sizeof(path) - 1) > 0 && access(path, X_OK) == 0;
    for (size_t i = 0; i < LAB_CHILDREN; i++) {
        bool wanted = i < LAB_NETWORKS ? with_sepps : address_is_set(&lab->grants.registry);
        if (wanted && !start(lab, i, named ? path : "/proc/self/exe", fault))
            return false;
    }
    return true;
}

static void report_end(const lab_child *child, int status, arena *arena)
{
    slice log = {0};
    fault ignored;
    if (file_read(child->log_path, arena, &log, &ignored) && log.size > LOG_TAIL_SIZE) {
        log = slice_from(log, log.size - LOG_TAIL_SIZE);
        slice_cut(&log, '\n');
    }
    fprintf(stderr, "The %s ended with %s %d. The end of %s:\n" SLICE_FORMAT, child->title,
            WIFEXITED(status) ? "status" : "signal",
            WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status), child->log_path, SLICE_ARGS(log));
}

void children_reap(lab *lab)
{
    for (size_t i = 0; i < LAB_CHILDREN; i++) {
        lab_child *child = &lab->children[i];
        int status = 0;
        if (!child->process || waitpid(child->process, &status, WNOHANG) != child->process)
            continue;
        child->process = 0;
        /* One that is still starting has no handler for SIGTERM yet. */
        if (lab->stopping && (WIFEXITED(status) ? WEXITSTATUS(status) == 0 : WTERMSIG(status) == SIGTERM))
            continue;
        report_end(child, status, lab->arena);
        lab->failed = true;
    }
}

bool children_remain(const lab *lab)
{
    for (size_t i = 0; i < LAB_CHILDREN; i++)
        if (lab->children[i].process)
            return true;
    return false;
}

void children_signal(const lab *lab, int number)
{
    for (size_t i = 0; i < LAB_CHILDREN; i++)
        if (lab->children[i].process)
            kill(lab->children[i].process, number);
}

void children_end(lab *lab)
{
    children_signal(lab, SIGKILL);
    for (size_t i = 0; i < LAB_CHILDREN; i++) {
        if (lab->children[i].process)
            waitpid(lab->children[i].process, NULL, 0);
        lab->children[i].process = 0;
    }
}
