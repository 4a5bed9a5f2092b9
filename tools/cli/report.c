#include "report.h"

#include <pthread.h>
#include <stdarg.h>
#include <time.h>
#include <unistd.h>

#include "command.h"
#include "json.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
  const char *device;
  size_t tasks, counts[FAILED + 1];
  double began, drawn;
  bool has_bar, bar_showing;
} run;

static _Thread_local char device_used[256];

void report_device(const char *name) { snprintf(device_used, sizeof device_used, "%s", name); }

double seconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int complain(int status) {
  warn("%s", failure());
  return status;
}

void warn(const char *format, ...) {
  char text[8192];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  /* Whatever a file's name holds, this stays one line, and sends the terminal no commands. */
  for (char *c = text; *c; c++)
    if ((uint8_t)*c < ' ') *c = '?';
  fprintf(stderr, "twiddle: %s\n", text);
}

static void clear_bar(void) {
  if (run.bar_showing) fputs("\r\033[K", stderr);
  run.bar_showing = false;
}

static void draw_bar(double part_of_current) {
  enum { WIDTH = 24 };
  const double now = seconds_now(),
               worked = (double)(run.counts[DONE] + run.counts[FAILED]) + part_of_current;
  if (!run.has_bar || worked <= 0 || (run.bar_showing && now - run.drawn < 0.1)) return;
  const double finished = worked + (double)run.counts[SKIPPED],
               share = finished / (double)run.tasks, rate = worked / (now - run.began);
  const long left = (long)(((double)run.tasks - finished) / rate + 0.5);
  fprintf(stderr, "\r[%-*.*s] %3.0f%%  %zu/%zu  %.1f files/s  %ld:%02ld left\033[K", WIDTH,
          (int)(share * WIDTH), "########################", 100 * share, (size_t)finished,
          run.tasks, rate, left / 60, left % 60);
  run.drawn = now;
  run.bar_showing = true;
}

void report_begin(size_t tasks, const char *device) {
  run.device = device;
  run.tasks = tasks;
  run.began = seconds_now();
  run.has_bar = !settings.quiet && (settings.output || tasks > 1) && isatty(STDERR_FILENO);
}

void report_progress(double done) {
  pthread_mutex_lock(&lock);
  if (run.tasks == 1) draw_bar(done);
  pthread_mutex_unlock(&lock);
}

static void print_json(const task *t, outcome result, double seconds, const char *remarks,
                       const char *members) {
  fputs("{\"input\": ", stdout);
  json_string(stdout, t->input);
  json_text(stdout, "output", t->output);
  json_truth(stdout, "ok", result != FAILED);
  json_text(stdout, "device", *device_used ? device_used : run.device);
  json_number(stdout, "seconds", seconds);
  if (result == SKIPPED) json_truth(stdout, "skipped", true);
  if (result == FAILED) json_text(stdout, "error", failure());
  if (t->check_error >= 0) json_number(stdout, "check_error", t->check_error);
  if (*remarks) json_text(stdout, "remarks", remarks);
  printf("%s}\n", members);
}

void report_task(const task *t, outcome result, double seconds, const char *json,
                 const char *text) {
  const char *remarks = take_remarks();
  pthread_mutex_lock(&lock);
  clear_bar();
  if (result == FAILED) set_failure("%s: %s", t->culprit, failure());
  if (result == FAILED) complain(EXIT_INPUT_FAILED);
  if (result == DONE && !settings.quiet) {
    if (*remarks) warn("%s: %s", t->input, remarks);
    if (t->check_error >= 0 && !settings.json)
      warn("%s: agrees with the reference, to %.1e", t->input, t->check_error);
  }
  if (settings.json)
    print_json(t, result, seconds, remarks, result == DONE ? json : "");
  else if (result == DONE && *text && !(settings.quiet && t->output))
    printf("%s: %s\n", t->input, text);
  fflush(stdout);
  *device_used = 0;
  run.counts[result]++;
  draw_bar(0);
  pthread_mutex_unlock(&lock);
}

size_t report_end(void) {
  clear_bar();
  if (run.tasks != 1 && !settings.quiet)
    warn("%zu done, %zu skipped, %zu failed, in %.1f s", run.counts[DONE], run.counts[SKIPPED],
         run.counts[FAILED], seconds_now() - run.began);
  return run.counts[FAILED];
}
