/* What the command needs of Linux and macOS, beyond their C library. */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/interrupt.h"

static sigset_t stop_signals;
static atomic_bool stop_asked;

/* A thread, not a handler: the driver's compiler installs handlers over ours. */
static void *wait_for_signals(void *unused) {
  int number;
  while (!sigwait(&stop_signals, &number))
    if (atomic_exchange(&stop_asked, true)) _exit(EXIT_INTERRUPTED);
  return unused;
}

void watch_for_interrupts(void) {
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGINT);
  sigaddset(&stop_signals, SIGTERM);
  sigset_t blocked = stop_signals;
  sigaddset(&blocked, SIGXFSZ); /* so that a quota is an error from write() */
  pthread_sigmask(SIG_BLOCK, &blocked, NULL);
  pthread_t thread;
  if (pthread_create(&thread, NULL, wait_for_signals, NULL))
    pthread_sigmask(SIG_UNBLOCK, &stop_signals, NULL);
  else
    pthread_detach(thread);
}

bool interrupted(void) { return stop_asked; }
