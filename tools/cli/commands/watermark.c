#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/images.h"
#include "cli/json.h"

static tw_watermark_options mark = {.size = sizeof mark};
static const char *key, *key_path;

static bool validate(void) {
  return !key != !key_path || fail("watermark needs exactly one of --key and --key-file");
}

/* What an editor adds to a typed key is dropped: a byte-order mark, and the last line's end. */
static bool load(void) {
  static bytes content;
  if (key_path && !read_file(key_path, &content)) return fail("%s: %s", key_path, failure());
  const size_t skipped = starts_with(content, "\xef\xbb\xbf", 3) ? 3 : 0;
  if (key_path) key = (const char *)content.data + skipped;
  size_t length = key_path ? content.size - skipped : strlen(key);
  if (key_path && length && key[length - 1] == '\n')
    length -= length > 1 && key[length - 2] == '\r' ? 2 : 1;
  mark.key = key;
  mark.key_bytes = length;
  return length || fail("%s: the key is empty", key_path);
}

static tw_status plan_embedding(tw_context *context, const page_request *request, tw_plan **plan) {
  return tw_plan_watermark_embed(context, &request->image, &mark, plan);
}

static tw_status plan_detection(tw_context *context, const void *image, tw_plan **plan) {
  return tw_plan_watermark_detect(context, image, &mark, plan);
}

static bool score_page(task *t, page *p, tw_sample output, void *best) {
  (void)output;
  const tw_image image = describe_page(p, TW_SAMPLE_DEFAULT);
  float *score =
      require_finite(p, NULL)
          ? compute_checked(t, &(computation){plan_detection, &image, sizeof image, p->pixels},
                            FLOATS, 1e-2)
          : NULL;
  if (!score) return false;
  *(double *)best = fmax(*(double *)best, *score);
  free(score);
  return true;
}

/* A small or featureless picture has nowhere to hide a mark, and its owner must hear of that. */
static bool mark_page(task *t, page *p, tw_sample output, void *psnr) {
  const image_step step = {plan_embedding, 1e-3, .heeds_rounding = true, .inspect = note_psnr,
                           .findings = psnr};
  double score = -INFINITY;
  if (!apply_step(t, &step, p, output) || !score_page(t, p, output, &score)) return false;
  if (score <= TW_WATERMARK_THRESHOLD)
    remark("the mark is too weak to be found in this picture; a lower --psnr may help");
  return true;
}

static bool embed(task *t) {
  double psnr = INFINITY;
  const bool ok = edit_pages(t, mark_page, &psnr);
  report_psnr(t, psnr);
  return ok;
}

static bool detect(task *t) {
  double score = -INFINITY;
  const bool ok = edit_pages(t, score_page, &score), found = score > TW_WATERMARK_THRESHOLD;
  json_truth(t->json, "found", found);
  json_number(t->json, "score", score);
  fprintf(t->text, "%s, with a score of %.1f against a threshold of %.2f",
          found ? "found" : "not found", score, TW_WATERMARK_THRESHOLD);
  return ok;
}

static const option options[] = {
    {"--psnr", "DB", "the least that the marked image keeps; default 42", parse_real, &mark.psnr,
     20, 70},
    {"--key", "TEXT", "the secret", parse_text, &key},
    {"--key-file", "FILE", "or a file that holds it, which other users cannot see in ps",
     parse_text, &key_path},
    {0}};

const command embed_command = {.name = "watermark embed",
                               .summary = "Mark images invisibly with a key",
                               .example = "watermark embed photos -o marked --key-file secret.txt",
                               .options = options,
                               .traits = READS_IMAGES,
                               .validate = validate,
                               .load = load,
                               .process = embed};

const command detect_command = {.name = "watermark detect",
                                .summary = "Look for a key's mark",
                                .example = "watermark detect found.jpg --key-file secret.txt",
                                .options = options + 1,
                                .traits = READS_IMAGES | WRITES_NOTHING,
                                .validate = validate,
                                .load = load,
                                .process = detect};
