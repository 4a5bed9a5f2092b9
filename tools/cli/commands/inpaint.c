#include <stdlib.h>

#include "mask.h"

static tw_inpaint_options inpaint = {.size = sizeof inpaint};
static const char *mask_path;
static mask shared_mask;
static colour mask_colour;
static uint32_t inverts;

static bool parse_block(const option *self, const char *text) {
  if (!parse_count(self, text)) return false;
  if (!inpaint.block) inpaint.block = TW_WHOLE_IMAGE;
  return true;
}

static bool validate(void) {
  const bool tunes_classic =
      inpaint.basis || inpaint.block || inpaint.h + inpaint.mu + inpaint.alpha + inpaint.beta > 0;
  if (mask_path && mask_colour.given) return fail("give --mask or --mask-colour, not both");
  if (inverts && !mask_path) return fail("--invert-mask goes with --mask");
  return !tunes_classic || inpaint.method == TW_INPAINT_CLASSIC ||
         fail("--basis, --block, --h, --mu, --alpha and --beta go with --method classic");
}

static bool load(void) {
  if (mask_path && !read_mask(mask_path, &shared_mask)) return false;
  if (inverts) invert_mask(&shared_mask);
  return true;
}

static tw_status plan_page(tw_context *context, const page_request *request, tw_plan **plan) {
  return tw_plan_inpaint(context, &request->image, &inpaint, plan);
}

static bool fill_page(task *t, page *p, tw_sample output, void *unused) {
  (void)unused;
  mask used = shared_mask;
  if (!mask_path && !derive_mask(p, mask_colour, &used)) return false;
  if (used.width != p->width || used.height != p->height)
    return fail("it is %zu x %zu, and the mask %s is %zu x %zu", p->width, p->height, mask_path,
                used.width, used.height);
  /* Where a coefficient lies on a threshold, rounding decides its side. */
  const bool ok = apply_step(t, &(image_step){plan_page, 2e-3, .mask = used.missing}, p, output);
  if (!mask_path) free(used.missing);
  return ok;
}

static bool process(task *t) { return edit_pages(t, fill_page, NULL); }

const command inpaint_command = {
    .name = "inpaint",
    .summary = "Reconstruct missing pixels",
    .example = "inpaint scans -o mended --mask scratches.png",
    .options =
        (const option[]){
            {"--mask", "FILE", "non-zero is missing; default: transparent pixels, NaN and nodata",
             parse_text, &mask_path},
            {"--invert-mask", NULL, "for a mask in which black is missing", parse_flag, &inverts},
            {"--mask-colour", "C", "or pixels of this colour: a name, #rrggbb or R,G,B",
             parse_colour, &mask_colour},
            {"--method", "fast|best|classic", "default fast", parse_choice, &inpaint.method},
            {"--iterations", "N", "default 20 for fast, 30 for best, 50 for classic", parse_count,
             &inpaint.iterations, 1, 1e6},
            {"--basis", "dct|dft", "classic: default dft", parse_choice, &inpaint.basis,
             TW_BASIS_DCT},
            {"--block", "N", "classic: the side of a block; default 8; 0 is the whole image",
             parse_block, &inpaint.block, 0, 2048},
            {"--h", "V", "classic: the first difference step; default 0.5", parse_positive,
             &inpaint.h, 0, 1e9},
            {"--mu", "V", "classic: the first descent step; default 1.5", parse_positive,
             &inpaint.mu, 0, 1e9},
            {"--alpha", "V", "classic: each iteration divides h by it; default 1.2", parse_positive,
             &inpaint.alpha, 0, 1e9},
            {"--beta", "V", "classic: and mu by this; default 1.2", parse_positive, &inpaint.beta,
             0, 1e9},
            {0}},
    .traits = READS_IMAGES,
    .validate = validate,
    .load = load,
    .process = process};
