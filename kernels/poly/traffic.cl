// Words between memory and tiles: coefficients in, residues between passes, and results out.
#pragma once

#include "poly/tree.cl"

typedef struct {
  field arithmetic;
  global const poly_field *given;
  poly_modulus modulus;
  global uint *faults;
  global const poly_constant *constants;
} setting;

// The twist keeps a polynomial's upper half in the imaginary parts.
INLINE TILE cell *cell_place(TILE element *tile, uint bits, uint j) {
#if PARTS == 1
  return tile + SLOT(j);
#else
  return (TILE cell *)part_at(tile + SLOT(j & ((1u << bits) - 1)), j >> bits);
#endif
}

INLINE void enter(wvec *words, const poly_array *array, const setting *s) {
  if (array->type == WORD_RESIDUE) return;
  admit(words, LANES, array, s->modulus, s->faults);
  const bool has_sign = s->modulus.present ? array->centred : is_signed(array->type);
  if (array->narrow) {
    UNROLLED (int i = 0; i < LANES; i++)
      words[i] = lift(words[i], true, false, s->given, s->arithmetic);
  } else {
    UNROLLED (int i = 0; i < LANES; i++)
      words[i] = lift(words[i], false, has_sign, s->given, s->arithmetic);
  }
}

INLINE void leave(wvec *words, TILE const cell *place, const poly_array *array, const setting *s) {
  if (array->type == WORD_RESIDUE) {
    UNROLLED (int i = 0; i < LANES; i++) words[i] = park(place[i * PARTS], s->arithmetic);
  } else {
    const twiddle scale = constant_of(s->given->scale);
    UNROLLED (int i = 0; i < LANES; i++) words[i] = settle(place[i * PARTS], scale, s->arithmetic);
  }
}

// LANES vectors, each from its own `starts` + `at`, with live - i × `shrink` words that exist.
INLINE void read_block(wvec *words, global const void *memory, uint type, const ulong *starts,
                       ulong at, int live, int shrink) {
  if (LANES == 1) {
    words[0] = live > 0 ? read_word(memory, at + starts[0], type) : 0;
  } else if (live - (LANES - 1) * shrink >= LANES && !is_short(type)) {
    UNROLLED (int i = 0; i < LANES; i++)
      words[i] = LOAD((global const ulong *)memory + at + starts[i]);
  } else {
    wvec rolled[LANES];
    ROLLED (int i = 0; i < LANES; i++)
      rolled[i] = read_words(memory, at + starts[i], type, live - i * shrink);
    UNROLLED (int i = 0; i < LANES; i++) words[i] = rolled[i];
  }
}

INLINE void write_block(const wvec *words, global void *memory, uint type, const ulong *starts,
                        ulong at, int live, int shrink, int count) {
  if (count >= LANES && live - (LANES - 1) * shrink >= LANES && !is_short(type)) {
    UNROLLED (int i = 0; i < LANES; i++) STORE(words[i], (global ulong *)memory + at + starts[i]);
  } else {
    wvec rolled[LANES];
    UNROLLED (int i = 0; i < LANES; i++) rolled[i] = words[i];
    ROLLED (int i = 0; i < min(count, LANES); i++)
      write_words(memory, at + starts[i], type, live - i * shrink, rolled[i]);
  }
}
