#include "notch.h"

#include <string.h>

#include "cli/json.h"

static tw_peak *given;
static size_t given_count;
static double width;

/* Brackets are let through, so that a peak can be pasted from the JSON. */
static bool parse_peak(const option *self, const char *text) {
  tw_peak peak;
  const char *rest = scan_real(text + strspn(text, "[( "), &peak.kx);
  rest = rest && *rest == ',' ? scan_real(rest + 1, &peak.ky) : NULL;
  if (!rest || rest[strspn(rest, "]) ")])
    return fail("%s takes two numbers, KX,KY, not '%s'", self->name, text);
  if (!grow(&given, given_count, sizeof peak)) return false;
  given[given_count++] = peak;
  return true;
}

static bool validate(void) { return width == 0 || given || fail("--width goes with --at"); }

static tw_status plan_page(tw_context *context, const page_request *request, tw_plan **plan) {
  return tw_plan_notch(context, &request->image,
                       &TW_NOTCH(.peaks = given, .peak_count = given_count, .width = width), plan);
}

static void note_noise(const tw_plan *plan, void *findings) {
  noise_findings *found = findings;
  tw_notch_report report = {.size = sizeof report};
  if (tw_notch_describe(plan, 0, &report) != TW_OK) return;
  for (size_t i = 0; i < report.peak_count && found->count < COUNT(found->peaks); i++)
    found->peaks[found->count++] = report.peaks[i];
  found->row_lines |= report.row_lines;
  found->column_lines |= report.column_lines;
}

image_step automatic_notch(noise_findings *found) {
  return (image_step){plan_page, 2e-3, .inspect = note_noise, .findings = found};
}

void report_noise(const task *t, const noise_findings *found) {
  fputs(", \"peaks\": [", t->json);
  const bool lines = found->row_lines || found->column_lines;
  fputs(lines          ? (found->count ? "scan lines, and noise" : "scan lines")
        : found->count ? "noise"
                       : "no peaks",
        t->text);
  for (size_t i = 0; i < found->count; i++) {
    fprintf(t->json, "%s[%.3f, %.3f]", i ? ", " : "", found->peaks[i].kx, found->peaks[i].ky);
    fprintf(t->text, " --at %.3f,%.3f", found->peaks[i].kx, found->peaks[i].ky);
  }
  fputc(']', t->json);
  json_truth(t->json, "row_lines", found->row_lines);
  json_truth(t->json, "column_lines", found->column_lines);
}

static bool process(task *t) {
  noise_findings found = {.count = 0};
  if (!filter_pages(t, given ? (image_step){plan_page, LINEAR_TOLERANCE} : automatic_notch(&found)))
    return false;
  for (; found.count < given_count && found.count < COUNT(found.peaks); found.count++)
    found.peaks[found.count] = given[found.count];
  report_noise(t, &found);
  return true;
}

const command notch_command = {
    .name = "notch",
    .summary = "Find and remove stripes, lattices and scan lines",
    .example = "notch scans -o clean",
    .options =
        (const option[]){
            {"--at", "KX,KY", "remove this frequency, in signed bins, and seek none; repeatable",
             parse_peak},
            {"--width", "D0", "of each notch given with --at, in bins; default 3", parse_positive,
             &width, 0, 1e9},
            {0}},
    .traits = READS_IMAGES,
    .validate = validate,
    .process = process};
