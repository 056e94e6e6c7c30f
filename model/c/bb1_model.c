/* The bit-accurate model of BB-1. It follows bb1's readable model, model/bb1/spec/, with the same names.
 *
 *   1. words            word_format.py, and 192-bit integers
 *   2. the profile      profile.py
 *   3. widths           signal_widths.py and factor_widths.py
 *   4. stimulus         port_words.py, and the rules for lambda and T
 *   5. factorization    factor.py and chip_words.py
 *   6. v from M and s   blocks.py
 *   7. the search       blocks.py and tree_search.py
 *   8. the interface    bb1_model.h
 *
 * Two things differ from the readable model, for speed alone. The depth-first search keeps each open row's sum
 * up to date as it goes down. And a comparison is decided on doubles where the two costs are further apart than
 * narrowing and floating-point error can move them. Every other one is made on exact integers.
 */
#include "bb1_model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_ANTENNAS 32 /* on the complex tree */
#define MAX_LEVELS 256
#define MAX_INPUTS 64
#define MAX_FACTOR_USERS 16
#define MAX_BRANCHES 4
#define MOST_NODES ((INT64_C(1) << 48) - 1)
#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])

/* The block `select` is not the POSIX function, which <stdlib.h> may have declared. */
#undef select
#define select select_block
/* Nor is `gamma` the function that some compilers have built in. */
#undef gamma
#define gamma gamma_block

/* Write the message of a refusal, and give its status. */
#define REFUSE(status, error, ...) (snprintf((error)->message, sizeof(error)->message, __VA_ARGS__), (status))

/* ---- 1. Words ------------------------------------------------------------------------------------------- */

enum { FLOOR, TOWARD_ZERO, HALF_UP, HALF_AWAY, HALF_EVEN };

typedef struct {
  int32_t re, im; /* im is 0 on the real tree */
} Complex;

/* What a rounding adds before it cuts: always, to a negative value, and if the lowest kept bit is 1. */
typedef struct {
  int dropped;
  int64_t always, negative, odd;
} Biases;

/* num has at most 57 bits and den 100, so each cross product fits. */
typedef struct {
  uint64_t low, middle, high;
} Wide;

static inline int64_t least_of(int64_t one, int64_t other) { return one < other ? one : other; }
static inline int64_t most_of(int64_t one, int64_t other) { return one > other ? one : other; }
static inline int64_t magnitude(int64_t value) { return value < 0 ? -value : value; }
static inline int64_t power_of_two(int exponent) { return INT64_C(1) << exponent; }
static inline uint64_t ones(int bits) { return bits <= 0 ? 0 : bits >= 64 ? UINT64_MAX : (UINT64_C(1) << bits) - 1; }

/* C leaves the right shift of a negative value to the compiler. */
static inline int64_t floor_shift(int64_t value, int bits) { return value < 0 ? ~(~value >> bits) : value >> bits; }

/* Both signs saturate alike, so that x and -x cost the same. */
static inline int64_t saturate(int64_t value, int64_t most) { return least_of(most_of(value, -most), most); }

static int bit_length(uint64_t value) {
  int length = 0;
  for (int step = 32; step; step /= 2) {
    if (value >> step) {
      value >>= step;
      length += step;
    }
  }
  return length + (int)value;
}

/* The signed value of a pattern's low bits. */
static inline int32_t decode(uint64_t pattern, int bits) {
  int64_t sign = power_of_two(bits - 1);
  return (int32_t)(((int64_t)(pattern & ones(bits)) ^ sign) - sign);
}

static Biases biases(int dropped, int rounding) {
  int64_t half = power_of_two(dropped) / 2, tie = dropped > 0 ? 1 : 0; /* the LSB that decides a tie */
  Biases added = {dropped, 0, 0, 0};
  if (rounding == TOWARD_ZERO) added.negative = power_of_two(dropped) - 1;
  if (rounding == HALF_UP || rounding == HALF_AWAY) added.always = half;
  if (rounding == HALF_AWAY) added.negative = -tie;
  if (rounding == HALF_EVEN) {
    added.always = half - tie;
    added.odd = tie;
  }
  return added;
}

/* value / 2^dropped, rounded. */
static inline int64_t shifted(int64_t value, const Biases *added) {
  /* Masks in place of branches, which the signs of a search would mispredict. */
  int64_t negative = added->negative & floor_shift(value, 63);
  int64_t odd = added->odd & floor_shift(value, added->dropped);
  return floor_shift(value + added->always + negative + odd, added->dropped);
}

static Wide wide(uint64_t value) {
  Wide result = {value, 0, 0};
  return result;
}

static Wide wide_sum(Wide one, Wide other) {
  Wide sum = {one.low + other.low, one.middle + other.middle, one.high + other.high};
  uint64_t carry = sum.low < one.low;
  sum.high += sum.middle < one.middle;
  sum.middle += carry;
  sum.high += sum.middle < carry;
  return sum;
}

static Wide wide_product(uint64_t one, uint64_t other) {
  uint64_t half = ones(32), a = one & half, b = one >> 32, c = other & half, d = other >> 32;
  uint64_t first = (b * c) + ((a * c) >> 32), second = (a * d) + (first & half);
  Wide result = {one * other, b * d + (first >> 32) + (second >> 32), 0};
  return result;
}

/* For a value below 2^128. */
static Wide wide_times(Wide value, uint64_t factor) {
  Wide upper = wide_product(value.middle, factor), moved = {0, upper.low, upper.middle};
  return wide_sum(wide_product(value.low, factor), moved);
}

static int wide_less(Wide one, Wide other) {
  if (one.high != other.high) return one.high < other.high;
  return one.middle != other.middle ? one.middle < other.middle : one.low < other.low;
}

/* For a value below 2^128. */
static int wide_bit_length(Wide value) {
  return value.middle ? 64 + bit_length(value.middle) : bit_length(value.low);
}

/* Add a field to a packed word, at bit *at. */
static void pack(uint32_t *word, int *at, uint64_t value, int bits) {
  for (value &= ones(bits); bits > 0;) {
    int offset = *at % 32, taken = (int)least_of(bits, 32 - offset);
    word[*at / 32] |= (uint32_t)(value << offset);
    value >>= taken;
    bits -= taken;
    *at += taken;
  }
}

/* ---- 2. The profile ------------------------------------------------------------------------------------- */

enum { BASIC, EIGEN, PROJECTION };
enum { COMPLEX_TREE, REAL_TREE };
enum { HOST, ENGINE };
enum { SATURATE, WRAP };
enum { SYMBOL_BETA, CHANNEL_BETA };
enum { ROOT_FLOOR, ROOT_HALF_UP };
enum { BPSK, QPSK, QAM16, QAM64 };
#define AUTO INT32_MIN /* a binary point that is left to the front end, since 0 is one too */

typedef enum { AN_INTEGER, A_CHOICE, A_REAL } Kind;

typedef struct {
  char key[24];
  size_t offset;
  Kind kind;
  int32_t fallback;
  double least, most;
  char words[56];
} Setting;

#define SETTING(key, ...) {#key, offsetof(Profile, key), __VA_ARGS__}
#define NUMBER(key, fallback, least, most, unset) SETTING(key, AN_INTEGER, fallback, least, most, unset)
#define CHOICE(key, fallback, words) SETTING(key, A_CHOICE, fallback, 0, 0, words)
#define REAL(key, least, most, unset) SETTING(key, A_REAL, 0, least, most, unset) /* the host's: checked, not kept */

/* A choice is its place in the setting's list of words. 0 stands for "full", "none" and "any".
 * bb1's scripts/c_model/settings_table.py writes the next lines from profile.py. */
/* BEGIN generated settings */
typedef struct {
  int32_t version, antennas, bound, sorted_qr, column_order, initial_radius, preprune, r_bits, r_frac;
  int32_t r_rounding, r_overflow, v_bits, v_frac, v_rounding, v_overflow, t_bits, t_frac, lambda_bits;
  int32_t cost_bits, exact_leaf, stack_depth, node_budget, k_best, tree, loading, mrt, users, m_bits, m_frac;
  int32_t m_rounding, m_overflow, s_bits, s_frac, s_rounding, s_overflow, y_drop, y_rounding, y_bits;
  int32_t n_bits, a_bits, beta, modulation, drive, loading_factor, factor, h_bits, h_rounding, p_bits;
  int32_t p_rounding, root_bits, root_rounding, gain_bits, gain_rounding;
} Profile;

static const Setting SETTINGS[] = {
    NUMBER(version, 1, 1, 1, ""),
    NUMBER(antennas, 12, 1, 128, ""),
    CHOICE(bound, 2, "basic, eigen, projection"),
    CHOICE(sorted_qr, 1, "false, true"),
    CHOICE(column_order, 0, "norm, wiener"),
    CHOICE(initial_radius, 1, "false, true"),
    CHOICE(preprune, 1, "false, true"),
    NUMBER(r_bits, 8, 3, 18, ""),
    NUMBER(r_frac, AUTO, -256, 256, "auto"),
    CHOICE(r_rounding, 4, "floor, toward_zero, half_up, half_away, half_even"),
    CHOICE(r_overflow, 0, "saturate, wrap"),
    NUMBER(v_bits, 8, 3, 18, ""),
    NUMBER(v_frac, AUTO, -256, 256, "auto"),
    CHOICE(v_rounding, 4, "floor, toward_zero, half_up, half_away, half_even"),
    CHOICE(v_overflow, 0, "saturate, wrap"),
    NUMBER(t_bits, 12, 3, 18, ""),
    NUMBER(t_frac, 8, 0, 12, ""),
    NUMBER(lambda_bits, 16, 3, 18, ""),
    NUMBER(cost_bits, 16, 2, 64, "full"),
    CHOICE(exact_leaf, 1, "false, true"),
    NUMBER(stack_depth, 0, 1, 256, "full"),
    NUMBER(node_budget, 0, 1, 2147483647, "none"),
    NUMBER(k_best, 0, 1, 65536, "none"),
    CHOICE(tree, 0, "complex, real"),
    CHOICE(loading, 0, "uniform, weighted"),
    CHOICE(mrt, 0, "host, engine"),
    NUMBER(users, 0, 1, 32, "any"),
    NUMBER(m_bits, 8, 3, 18, ""),
    NUMBER(m_frac, AUTO, -256, 256, "auto"),
    CHOICE(m_rounding, 4, "floor, toward_zero, half_up, half_away, half_even"),
    CHOICE(m_overflow, 0, "saturate, wrap"),
    NUMBER(s_bits, 3, 2, 18, ""),
    NUMBER(s_frac, AUTO, -256, 256, "auto"),
    CHOICE(s_rounding, 4, "floor, toward_zero, half_up, half_away, half_even"),
    CHOICE(s_overflow, 0, "saturate, wrap"),
    NUMBER(y_drop, 0, 0, 17, ""),
    CHOICE(y_rounding, 4, "floor, toward_zero, half_up, half_away, half_even"),
    NUMBER(y_bits, 0, 2, 63, "full"),
    NUMBER(n_bits, 0, 2, 63, "full"),
    NUMBER(a_bits, 0, 2, 63, "full"),
    CHOICE(beta, 0, "symbol, channel"),
    CHOICE(modulation, 1, "bpsk, qpsk, 16qam, 64qam"),
    REAL(drive, 0.001, 1000, "auto"),
    REAL(loading_factor, 0.001, 1000, "auto"),
    CHOICE(factor, 0, "host, engine"),
    NUMBER(h_bits, 10, 3, 18, ""),
    CHOICE(h_rounding, 4, "floor, toward_zero, half_up, half_away, half_even"),
    NUMBER(p_bits, 16, 3, 18, ""),
    CHOICE(p_rounding, 2, "floor, toward_zero, half_up, half_away, half_even"),
    NUMBER(root_bits, 9, 3, 12, ""),
    CHOICE(root_rounding, 0, "floor, half_up"),
    NUMBER(gain_bits, 10, 3, 18, ""),
    CHOICE(gain_rounding, 4, "floor, toward_zero, half_up, half_away, half_even"),
};
/* END generated settings */

/* A piece of the profile's text. */
typedef struct {
  const char *begin;
  size_t length;
} Token;

static int shown(Token token) { return token.length < 40 ? (int)token.length : 40; }

static int spells(Token token, const char *word, size_t length) {
  return token.length == length && memcmp(token.begin, word, length) == 0;
}

/* The next key or value, without its quotes. *text moves past it and past the blanks on both sides. */
static Token next_token(const char **text) {
  const char *begin = *text + strspn(*text, " \t");
  Token token = {begin, strcspn(begin, " \t\r\n,=#")};
  *text = begin + token.length + strspn(begin + token.length, " \t");
  if (token.length >= 2 && (*begin == '"' || *begin == '\'') && begin[token.length - 1] == *begin) {
    token.begin += 1;
    token.length -= 2;
  }
  return token;
}

static int32_t *field_of(Profile *p, const Setting *setting) {
  return (int32_t *)(void *)((char *)p + setting->offset);
}

/* If a token begins with one of some letters, take it off and return it. Otherwise 0. */
static char take_letter(Token *token, const char *letters) {
  if (!token->length || !strspn(token->begin, letters)) return 0;
  token->length--;
  return *token->begin++;
}

/* Move a token's first digits to the end of a number. Returns how many there were. */
static int take_digits(Token *token, double *number) {
  int count = 0;
  for (char digit; (digit = take_letter(token, "0123456789")) != 0; count++) *number = (10 * *number) + (digit - '0');
  return count;
}

/* Whether a token is a number of this kind. strtod would follow the locale. */
static int read_number(Token token, Kind kind, double *number) {
  int negative = take_letter(&token, "-"), exponent = 0;
  double scale = 1;
  *number = 0;
  if (!take_digits(&token, number)) return 0;
  if (kind == A_REAL && take_letter(&token, ".") && !(exponent = -take_digits(&token, number))) return 0;
  if (kind == A_REAL && take_letter(&token, "eE")) {
    char sign = take_letter(&token, "+-");
    double power = 0;
    if (!take_digits(&token, &power) || power > 300) return 0;
    exponent += sign == '-' ? -(int)power : (int)power;
  }
  for (int64_t k = 0; k < magnitude(exponent); k++) scale *= 10;
  *number = exponent < 0 ? *number / scale : *number * scale;
  if (negative) *number = -*number;
  return token.length == 0;
}

static bb1_status read_value(const Setting *setting, Token value, int32_t *field, bb1_error *error) {
  const char *word = setting->words;
  double number;
  for (int32_t place = 0; *word; place++) {
    size_t length = strcspn(word, ",");
    if (spells(value, word, length)) {
      *field = setting->fallback == AUTO ? AUTO : place;
      return BB1_OK;
    }
    word += length + strspn(word + length, ", ");
  }
  if (setting->kind == A_CHOICE) {
    return REFUSE(BB1_BAD_PROFILE, error, "%s = %.*s should be one of %s", setting->key, shown(value), value.begin,
                  setting->words);
  }
  if (!read_number(value, setting->kind, &number) || !(number >= setting->least && number <= setting->most)) {
    return REFUSE(BB1_BAD_PROFILE, error, "%s = %.*s should be %s from %.10g to %.10g%s%s", setting->key,
                  shown(value), value.begin, setting->kind == A_REAL ? "a number" : "an integer", setting->least,
                  setting->most, setting->words[0] ? ", or " : "", setting->words);
  }
  *field = (int32_t)number;
  return BB1_OK;
}

static bb1_status read_profile(const char *text, Profile *p, bb1_error *error) {
  char seen[COUNT_OF(SETTINGS)] = {0};
  int count = 0;
  for (size_t k = 0; k < COUNT_OF(SETTINGS); k++) *field_of(p, &SETTINGS[k]) = SETTINGS[k].fallback;
  while (*(text += strspn(text, " \t\r\n,"))) {
    size_t k = 0;
    if (*text == '#') {
      text += strcspn(text, "\n");
      continue;
    }
    Token key = next_token(&text);
    while (k < COUNT_OF(SETTINGS) && !spells(key, SETTINGS[k].key, strlen(SETTINGS[k].key))) k++;
    if (k == COUNT_OF(SETTINGS)) {
      return REFUSE(BB1_BAD_PROFILE, error, "'%.*s' is no setting: give the profile's text as bb1 writes it",
                    shown(key), key.begin);
    }
    if (*text++ != '=') return REFUSE(BB1_BAD_PROFILE, error, "%s needs = and a value", SETTINGS[k].key);
    if (seen[k]++) return REFUSE(BB1_BAD_PROFILE, error, "%s is set twice", SETTINGS[k].key);
    if (read_value(&SETTINGS[k], next_token(&text), field_of(p, &SETTINGS[k]), error)) return BB1_BAD_PROFILE;
    count += SETTINGS[k].offset != offsetof(Profile, version);
  }
  return count ? BB1_OK : REFUSE(BB1_BAD_PROFILE, error, "the profile holds no setting");
}

static int code_bits(const Profile *p) { return p->tree == REAL_TREE ? 1 : 2; }
static int levels(const Profile *p) { return 2 * p->antennas / code_bits(p); }
static int branches(const Profile *p) { return 1 << code_bits(p); }
static int inputs(const Profile *p) { return p->mrt == ENGINE ? 2 * p->users / code_bits(p) : 0; }
static int narrows_y(const Profile *p) { return p->y_drop || p->y_bits; }
static int has_a(const Profile *p) { return p->beta == SYMBOL_BETA; }
static int preprunes(const Profile *p) { return p->preprune && has_a(p); }
static int has_fixed_steps(const Profile *p) { return p->k_best && !has_a(p); }
static int limits_sums(const Profile *p) { return p->n_bits || (p->a_bits && has_a(p)); }
static int symbol_bits(const Profile *p) { return p->modulation == QAM64 ? 4 : p->modulation == QAM16 ? 3 : 2; }

/* Why the settings do not go together, or NULL. */
static const char *conflict(const Profile *p) {
  if (p->factor == ENGINE && (p->tree != REAL_TREE || p->mrt != ENGINE)) {
    return "factor = \"engine\" makes the R and M of the real tree: it needs tree = \"real\" and mrt = \"engine\"";
  }
  if (p->factor == ENGINE && p->users > MAX_FACTOR_USERS) return "factor = \"engine\" takes up to 16 users";
  if (p->factor == ENGINE && (p->r_frac != AUTO || p->m_frac != AUTO || p->v_frac != AUTO)) {
    return "with factor = \"engine\", the chip picks the binary points: leave out r_frac, m_frac and v_frac";
  }
  if (p->factor == ENGINE && (p->r_overflow == WRAP || p->m_overflow == WRAP || p->v_overflow == WRAP)) {
    return "with factor = \"engine\", the chip saturates: leave out r_overflow, m_overflow and v_overflow";
  }
  if (p->tree == REAL_TREE && p->bound != PROJECTION) return "tree = \"real\" has the projection bound only";
  if (p->tree == COMPLEX_TREE && p->antennas > MAX_ANTENNAS) {
    return "antennas should be less than or equal to 32: tree = \"real\" takes up to 128";
  }
  if (p->tree == COMPLEX_TREE && p->stack_depth > 3 * MAX_ANTENNAS) {
    return "stack_depth should be less than or equal to 96";
  }
  if (p->bound == EIGEN && p->t_frac >= p->t_bits) return "t_frac must be below t_bits";
  if (p->column_order && !p->sorted_qr) return "column_order = \"wiener\" needs sorted_qr";
  if (p->k_best && (p->stack_depth || p->node_budget)) {
    return "k_best has no stack and a fixed effort: leave out stack_depth and node_budget";
  }
  if (p->mrt == ENGINE && !p->users) return "mrt = \"engine\" needs users, since M has a column for each";
  if (p->mrt == ENGINE && (p->loading || p->column_order)) {
    return "mrt = \"engine\" keeps one R for all symbols: set loading = \"uniform\" and column_order = \"norm\"";
  }
  if (p->beta == CHANNEL_BETA && p->tree != REAL_TREE) return "beta = \"channel\" needs tree = \"real\"";
  if (p->beta == CHANNEL_BETA && (p->v_frac != AUTO || p->m_frac != AUTO || p->s_frac != AUTO)) {
    return "with beta = \"channel\", s holds integers and v has the binary point of R: "
           "leave out v_frac, m_frac and s_frac";
  }
  if (p->beta == CHANNEL_BETA && p->mrt == ENGINE && p->s_bits < symbol_bits(p)) {
    return "s_bits cannot hold the symbols of this modulation: 16qam needs 3 bits, and 64qam 4";
  }
  if (p->y_drop >= p->r_bits) return "y_drop must be below r_bits";
  if (p->bound == EIGEN && narrows_y(p)) {
    return "bound = \"eigen\" holds for exact rows only: leave out y_drop and y_bits, or take another bound";
  }
  if (p->y_drop && preprunes(p) && (p->y_rounding == FLOOR || p->y_rounding == HALF_UP)) {
    return "with this y_rounding, x and -x differ in cost: set preprune = false, "
           "or round by one of toward_zero, half_away, half_even";
  }
  return NULL;
}

/* ---- 3. Widths ------------------------------------------------------------------------------------------ */

/* The bits of the signals that reach a port. */
typedef struct {
  int level, x, n, a, num, den, depth, nodes, product, shift;
} Widths;

/* The magnitude at which an inner word saturates. No signal reaches that of a full one. */
static int64_t ceiling(int bits, int is_signed) { return bits ? (int64_t)ones(bits - is_signed) : INT64_MAX; }

static int holding(int64_t largest, int is_signed) {
  return (int)most_of(1, bit_length((uint64_t)largest) + is_signed);
}

static int root_children(const Profile *p) { return preprunes(p) ? branches(p) / 2 : branches(p); }
static int64_t gap_limit(const Profile *p) { return power_of_two(p->t_frac + 2) - 1; }
static int lambda_frac(const Profile *p) { return p->lambda_bits - 2 * (p->r_bits - 1); }
static int future_shift(const Profile *p) { return lambda_frac(p) + 2 * p->t_frac; }

static int stack_depth(const Profile *p) {
  return p->stack_depth ? p->stack_depth : root_children(p) - 1 + (branches(p) - 1) * (levels(p) - 1);
}

/* Every node below the root, or MOST_NODES if that is fewer. */
static int64_t tree_nodes(const Profile *p) {
  int64_t below = 0;
  for (int k = 0; k < levels(p); k++) below = least_of(below * branches(p) + 1, MOST_NODES);
  return least_of(root_children(p) * below, MOST_NODES);
}

static Widths widths(const Profile *p) {
  int64_t r = power_of_two(p->r_bits - 1), v = power_of_two(p->v_bits - 1), parts = code_bits(p);
  int64_t whole_n = 0, n = 0, a = 0;
  Wide den = wide(0);
  Widths w;
  for (int k = 0; k < levels(p); k++) {
    int64_t level = levels(p) - 1 - k, row = (parts * r * k) + (r - 1) + (has_a(p) ? 0 : v);
    int64_t y = least_of(-floor_shift(-row, p->y_drop), ceiling(p->y_bits, 1));
    int64_t other = p->tree == REAL_TREE ? 0 : narrows_y(p) ? y : r - 1; /* the smaller part of the largest y */
    Wide here;
    whole_n += y * y + other * other;
    n = least_of(whole_n, ceiling(p->n_bits, 0));
    a = least_of(a + (p->bound == PROJECTION ? v * (y + other) : 2 * v), ceiling(p->a_bits, 1));
    if (p->bound == PROJECTION) {
      here = wide_product((uint64_t)(parts * v * v * level), (uint64_t)n);
      here = wide_sum(here, wide_product((uint64_t)a, (uint64_t)a));
    } else {
      here = wide_product((uint64_t)(a + 2 * v * level), (uint64_t)(a + 2 * v * level));
    }
    if (wide_less(den, here)) den = here;
  }
  w.level = holding(levels(p) - 1, 0);
  w.x = 2 * p->antennas;
  w.n = holding(n, 0);
  w.a = holding(a, 1);
  w.num = holding(p->bound == EIGEN ? whole_n : n, 0);
  w.den = wide_bit_length(den);
  w.depth = holding(p->k_best ? p->k_best : stack_depth(p), 0);
  w.nodes = holding(p->node_budget ? least_of(tree_nodes(p), p->node_budget) : tree_nodes(p), 0);
  w.product = holding(parts * inputs(p) * power_of_two(p->m_bits + p->s_bits - 2), 1);
  w.shift = holding(w.product - 1, 0);
  return w;
}

static int search_half_bits(const Profile *p, const Widths *w) {
  int64_t data = p->mrt == ENGINE ? most_of(most_of(p->m_bits, p->s_bits), w->shift) : p->v_bits;
  int64_t eigen = p->bound == EIGEN ? most_of(p->t_bits, (p->lambda_bits + 1) / 2) : 0;
  return (int)most_of(p->r_bits, most_of(data, eigen));
}

static int half_bits(const Profile *p, const Widths *w) {
  if (p->factor == HOST) return search_half_bits(p, w);
  return (int)most_of(most_of(p->h_bits, p->s_bits), has_a(p) ? 0 : p->gain_bits);
}

static int r_words(const Profile *p) { return (levels(p) * (levels(p) + 1)) / 2; }
static int m_words(const Profile *p) { return levels(p) * inputs(p); }

/* The bits by which a factor of sqrt(count) widens a word. */
static int root_growth(int count) { return (bit_length((uint64_t)(count - 1)) + 1) / 2; }

static int p_frac(const Profile *p) { return p->p_bits - 1; }
static int q_frac(const Profile *p) { return p_frac(p) - (p->h_bits - 1); }
static int q_bits(const Profile *p) { return p->p_bits + root_growth(inputs(p)); }
static int root_frac(const Profile *p) { return p->root_bits + 1 + (p->root_bits / 2); }
static int gain_frac(const Profile *p) { return p->gain_bits - 1 - root_growth(levels(p)); }
static int64_t largest_symbol(const Profile *p) { return ceiling(has_a(p) ? p->s_bits : symbol_bits(p), 1); }

/* ---- What a model holds --------------------------------------------------------------------------------- */

/* The tables in the order of the stimulus. Those that a profile lacks have no words. */
enum {
  START, CHANNEL, HALVES_OF_D, GAIN, TABLE_H, SHIFT, TABLE_R, TABLE_V, TABLE_M, LAMBDA, TABLE_T, SYMBOLS, TABLE_S,
  SECTIONS
};

/* The symbol code of each level, level 0 in the lowest bits. */
typedef struct {
  uint32_t limbs[BB1_MODEL_X_LIMBS];
} Path;

typedef struct {
  Path start;
  Complex *r; /* in the order of the stimulus */
  Complex v[MAX_LEVELS];
  int64_t lam[MAX_ANTENNAS];
  Complex *t; /* the same */
  Complex *m; /* by level and input */
  Complex s[MAX_INPUTS];
  int shift;
} Tables;

typedef int64_t Vector[2 * MAX_FACTOR_USERS];

typedef struct {
  int column;
  Vector c;
  int64_t diagonal, along[MAX_LEVELS]; /* its row of R before it is rounded, by column of A */
} FactorStep;

/* With factor = "engine": the latest channel, and what became of it. */
typedef struct {
  Complex *h; /* in the order of the stimulus */
  int64_t d, gain;
  Vector *a, *P;
  FactorStep *steps;
  int imprecise;
  uint64_t *frame;
} Factorizer;

/* The fraction num / den. den = 0 is infinite. Without a it is n / 1, and only then can num be 0. */
typedef struct {
  uint64_t num;
  Wide den;
} Cost;

/* Its bound and its key follow from num, a and the level. The traversal keeps its path. */
typedef struct {
  int level, code;
  int64_t n, a, num;
  double gain; /* den / num of the bound, nearly, or without a 1 / (n + 1): the larger, the better */
} Node;

typedef struct {
  Cost cost, limit;
  double surely, hardly; /* a gain above the first is inside, and one below the second is outside */
} Radius;

/* A node of the K-best list. */
typedef struct {
  Node node;
  Path x;
} Listed;

typedef struct {
  double re, im;
} Floating;

#define CHUNK 8 /* row sums that are added at a time, which compilers make into vector instructions */

struct bb1_model {
  Profile p;
  Widths w;
  int levels, code_bits, half;
  int first[SECTIONS + 1]; /* the place of each table among a problem's words */
  int t_first[MAX_ANTENNAS + 1]; /* and that of each level within T */
  Biases y_biases;
  int64_t y_ceiling, n_ceiling, a_ceiling;
  double tolerance; /* gains within this factor of each other are compared exactly */
  bb1_observer observer;
  void *user;

  int has_channel;
  Factorizer factorizer;
  Tables tables;
  int64_t rest[MAX_LEVELS];
  int stride;       /* of the next two, which hold each part of each open row */
  int32_t *columns; /* by level and code: that column of R times that symbol */
  int32_t *sums;    /* by level: the sum of the path's columns from that level up */

  /* One search */
  Node best;
  Path best_x;
  Radius radius;
  uint64_t nodes, steps;
  int stack_peak, stack_overflow, budget_hit, saturated;
  Node *children;     /* depth first: those last formed at each level. K-best: those of the whole list */
  const Node **kept;  /* depth first: the stack. K-best: the kept children, and as much again to sort in */
  Listed *listed;     /* K-best: two lists */

  /* lambda and T before they are rounded, and the matrices that they come from */
  double exact_lam[MAX_ANTENNAS];
  Floating *exact_t, *gram, *factor;
};

/* ---- 4. Stimulus ---------------------------------------------------------------------------------------- */

/* Some of a problem's words: whole tables, from `from` to before `to`. */
typedef struct {
  const uint64_t *words;
  int from, to;
} Frame;

static void sections(bb1_model *m) {
  const Profile *p = &m->p;
  int B = m->levels, engine = p->mrt == ENGINE, chip = p->factor == ENGINE, eigen = p->bound == EIGEN;
  int sizes[SECTIONS];
  for (int level = 0; eigen && level < B; level++) m->t_first[level + 1] = m->t_first[level] + level * (B - level);
  sizes[START] = sizes[TABLE_V] = engine ? 0 : B;
  sizes[CHANNEL] = sizes[SYMBOLS] = engine;
  sizes[HALVES_OF_D] = chip ? 2 : 0;
  sizes[GAIN] = chip && !has_a(p);
  sizes[TABLE_H] = chip ? p->antennas * inputs(p) : 0;
  sizes[SHIFT] = engine && !chip;
  sizes[TABLE_R] = chip ? 0 : r_words(p);
  sizes[TABLE_M] = chip ? 0 : m_words(p);
  sizes[LAMBDA] = eigen ? B - 1 : 0;
  sizes[TABLE_T] = eigen ? m->t_first[B] : 0;
  sizes[TABLE_S] = inputs(p);
  for (int table = 0; table < SECTIONS; table++) m->first[table + 1] = m->first[table] + sizes[table];
}

static int size_of(const bb1_model *m, int table) { return m->first[table + 1] - m->first[table]; }

static int largest_shift(const bb1_model *m) { return m->w.product - 1; }

static const uint64_t *words_of(const bb1_model *m, Frame frame, int table) {
  return frame.words + (m->first[table] - m->first[frame.from]);
}

static int r_place(const bb1_model *m, int row, int column) { return row * m->levels - row * (row + 1) / 2 + column; }

static int t_place(const bb1_model *m, int level, int row, int column) {
  return m->t_first[level] + row * (m->levels - level) + column - level;
}

static inline Complex parts_of(const bb1_model *m, uint64_t word) {
  Complex value = {decode(word, m->half), decode(word >> m->half, m->half)};
  return value;
}

static void word_name(const bb1_model *m, int table, int at, char *name, size_t size) {
  int B = m->levels, k = 0;
  if (table == TABLE_R) {
    while (at > r_place(m, k, B - 1)) k++;
    snprintf(name, size, "R[%d][%d]", k, at - r_place(m, k, 0));
  } else if (table == TABLE_T) {
    while (at >= m->t_first[k + 1]) k++;
    snprintf(name, size, "T[%d][%d][%d]", k, (at - m->t_first[k]) / (B - k), k + (at - m->t_first[k]) % (B - k));
  } else if (table == TABLE_M) {
    snprintf(name, size, "M[%d][%d]", at / inputs(&m->p), at % inputs(&m->p));
  } else if (table == CHANNEL || table == SYMBOLS) {
    snprintf(name, size, "the header of the %s", table == CHANNEL ? "channel" : "symbols");
  } else if (table == TABLE_H) {
    int users = m->p.users;
    snprintf(name, size, "%s H[%d][%d]", (at / users) % 2 ? "Im" : "Re", at % users, at / inputs(&m->p));
  } else if (table == HALVES_OF_D) {
    snprintf(name, size, "the %s half of d", at ? "high" : "low");
  } else if (table == SHIFT || table == GAIN) {
    snprintf(name, size, "the %s", table == SHIFT ? "shift" : "gain");
  } else {
    const char *letter = table == START ? "start" : table == TABLE_V ? "v" : table == TABLE_S ? "s" : "lambda";
    snprintf(name, size, "%s[%d]", letter, at + (table == LAMBDA));
  }
}

/* `number` is the end of the reason, unless it is negative. */
static bb1_status refuse_word(const bb1_model *m, Frame frame, int table, int at, const char *reason, int64_t number,
                              bb1_error *error) {
  char name[48], ending[24] = "";
  word_name(m, table, at, name, sizeof name);
  if (number >= 0) snprintf(ending, sizeof ending, " %lld", (long long)number);
  return REFUSE(BB1_BAD_STIMULUS, error, "stimulus word %d, %s: 0x%llx %s%s",
                m->first[table] - m->first[frame.from] + at, name, (unsigned long long)words_of(m, frame, table)[at],
                reason, ending);
}

/* Whether each word of a table is within its format. */
static bb1_status check_table(const bb1_model *m, Frame frame, int table, bb1_error *error) {
  const Profile *p = &m->p;
  const uint64_t *words = words_of(m, frame, table);
  int bits = table == TABLE_R   ? p->r_bits
             : table == TABLE_V ? p->v_bits
             : table == TABLE_M ? p->m_bits
             : table == TABLE_T ? p->t_bits
             : table == TABLE_S ? p->s_bits
             : table == TABLE_H ? p->h_bits
                                : 0; /* of each part, where the table is signed */
  uint64_t most = table == SHIFT         ? (uint64_t)largest_shift(m)
                  : table == START       ? ones(m->code_bits)
                  : table == LAMBDA      ? ones(p->lambda_bits)
                  : table == HALVES_OF_D ? ones(p->h_bits)
                  : table == GAIN        ? ones(p->gain_bits)
                                         : ones(m->code_bits * m->half);
  for (int at = 0; at < size_of(m, table); at++) {
    Complex word = parts_of(m, words[at]);
    if ((table == CHANNEL || table == SYMBOLS) && words[at] != (uint64_t)(table == CHANNEL)) {
      return refuse_word(m, frame, table, at, "must be", table == CHANNEL, error);
    }
    if (words[at] > most) return refuse_word(m, frame, table, at, "is above", (int64_t)most, error);
    if (bits && (decode((uint64_t)word.re, bits) != word.re || decode((uint64_t)word.im, bits) != word.im)) {
      return refuse_word(m, frame, table, at, "has a part outside the signed range of width", bits, error);
    }
  }
  for (int k = 0; table == TABLE_R && p->factor == HOST && k < m->levels; k++) {
    Complex diagonal = parts_of(m, words[r_place(m, k, k)]);
    if (diagonal.re < 1 || diagonal.im) {
      return refuse_word(m, frame, table, r_place(m, k, k), "is a diagonal that is not real and positive", -1, error);
    }
  }
  return BB1_OK;
}

/* This share of the trace is more than the rounding error of the Gram matrix and of the test on it. */
#define GUARD (1.0 / 1099511627776.0)
/* In LSBs. It covers that guard, and a tie of T that falls the other way. */
#define SLACK (1.0 / 256)

static double scaled(double value, int exponent) {
  return exponent < 0 ? value / (double)power_of_two(-exponent) : value * (double)power_of_two(exponent);
}

static Floating floating(Complex word) {
  Floating value = {(double)word.re, (double)word.im};
  return value;
}

/* total + weight * one * conj(other) */
static Floating add_product(Floating total, double weight, Floating one, Floating other) {
  total.re += weight * (one.re * other.re + one.im * other.im);
  total.im += weight * (one.im * other.re - one.re * other.im);
  return total;
}

/* Whether each pivot of gram - shift * I is positive. The factor's diagonal holds their reciprocals. */
static int is_below_spectrum(bb1_model *m, double shift, int size) {
  int B = m->levels;
  Floating *L = m->factor;
  for (int i = 0; i < size; i++) {
    for (int j = 0; j <= i; j++) {
      Floating total = m->gram[i * B + j];
      for (int k = 0; k < j; k++) total = add_product(total, -L[k * B + k].re, L[i * B + k], L[j * B + k]);
      L[i * B + j] = total;
    }
    if (L[i * B + i].re <= shift) return 0;
    L[i * B + i].re = 1 / (L[i * B + i].re - shift);
  }
  return 1;
}

/* lambda and T of the words of R, in LSBs and not yet rounded. lambda never exceeds the true eigenvalue. */
static void eigen_tables(bb1_model *m, const uint64_t *r) {
  int B = m->levels;
  double trace = 0, high;
  Floating zero = {0, 0};
  for (int i = 0; i < B; i++) {
    for (int j = 0; j <= i; j++) {
      Floating total = zero;
      for (int k = 0; k <= j; k++) {
        Floating one = floating(parts_of(m, r[r_place(m, k, j)])), other = floating(parts_of(m, r[r_place(m, k, i)]));
        total = add_product(total, 1, one, other);
      }
      m->gram[i * B + j] = total;
    }
  }
  high = m->gram[0].re;
  for (int level = 1; level < B; level++) {
    double low = 0; /* and `high` carries over, because the eigenvalues interlace */
    trace += m->gram[(level - 1) * (B + 1)].re;
    while (high - low > GUARD * trace) {
      double middle = (low + high) / 2;
      *(is_below_spectrum(m, middle, level) ? &low : &high) = middle;
    }
    m->exact_lam[level] = low > GUARD * trace ? scaled(low - GUARD * trace, lambda_frac(&m->p)) : 0;

    for (int column = level; column < B; column++) {
      for (int i = level - 1; i >= 0; i--) {
        Floating total = floating(parts_of(m, r[r_place(m, i, column)]));
        double diagonal = parts_of(m, r[r_place(m, i, i)]).re;
        total.re = scaled(total.re, m->p.t_frac);
        total.im = scaled(total.im, m->p.t_frac);
        for (int j = i + 1; j < level; j++) {
          Floating conjugate = floating(parts_of(m, r[r_place(m, i, j)]));
          conjugate.im = -conjugate.im;
          total = add_product(total, -1, m->exact_t[t_place(m, level, j, column)], conjugate);
        }
        total.re /= diagonal;
        total.im /= diagonal;
        m->exact_t[t_place(m, level, i, column)] = m->exact_lam[level] > 0 ? total : zero;
      }
    }
  }
}

static int is_nearest(int32_t word, double exact) { return word - exact <= 0.5 + SLACK && exact - word <= 0.5 + SLACK; }

/* A smaller lambda is still a bound, and 0 switches its level off. T must be rounded to nearest. */
static bb1_status check_eigenbound(bb1_model *m, Frame frame, bb1_error *error) {
  const uint64_t *lam = words_of(m, frame, LAMBDA), *t = words_of(m, frame, TABLE_T);
  eigen_tables(m, words_of(m, frame, TABLE_R));
  for (int level = 1; level < m->levels; level++) {
    int64_t most = (int64_t)(m->exact_lam[level] + SLACK);
    if ((int64_t)lam[level - 1] > most) {
      return refuse_word(m, frame, LAMBDA, level - 1, "is not a lower bound for this R, which allows at most", most,
                         error);
    }
    for (int at = m->t_first[level]; lam[level - 1] && at < m->t_first[level + 1]; at++) {
      Complex word = parts_of(m, t[at]);
      if (!is_nearest(word.re, m->exact_t[at].re) || !is_nearest(word.im, m->exact_t[at].im)) {
        return refuse_word(m, frame, TABLE_T, at, "was not derived from this R", -1, error);
      }
    }
  }
  return BB1_OK;
}

/* To nearest, with ties to even. Returns whether that fits a part of T. */
static int quantize_t(const Profile *p, double exact, uint64_t *pattern) {
  int64_t top = power_of_two(p->t_bits - 1), word;
  if (!(exact > (double)(-2 * top) && exact < (double)(2 * top))) return 0;
  word = (int64_t)exact - (exact < (double)(int64_t)exact);
  if (exact - (double)word > 0.5 || (exact - (double)word >= 0.5 && word % 2)) word += 1;
  *pattern = (uint64_t)word;
  return word >= -top && word < top;
}

/* A clipped T would bound nothing, so such a level is switched off. */
static void quantize_eigen_tables(const bb1_model *m, uint64_t *lam, uint64_t *t) {
  for (int level = 1; level < m->levels; level++) {
    lam[level - 1] = (uint64_t)m->exact_lam[level];
    for (int at = m->t_first[level]; at < m->t_first[level + 1]; at++) {
      uint64_t re = 0, im = 0;
      if (!quantize_t(&m->p, m->exact_t[at].re, &re) || !quantize_t(&m->p, m->exact_t[at].im, &im)) lam[level - 1] = 0;
      t[at] = (re & ones(m->half)) | ((im & ones(m->half)) << m->half);
    }
    for (int at = m->t_first[level]; !lam[level - 1] && at < m->t_first[level + 1]; at++) t[at] = 0;
  }
}

static bb1_status check_stimulus(bb1_model *m, Frame frame, bb1_error *error) {
  for (int table = frame.from; table < frame.to; table++) {
    if (check_table(m, frame, table, error)) return BB1_BAD_STIMULUS;
  }
  return m->p.bound == EIGEN && frame.from == START ? check_eigenbound(m, frame, error) : BB1_OK;
}

static inline void set_code(const bb1_model *m, Path *x, int level, int code) {
  unsigned bit = (unsigned)(m->code_bits * level);
  uint32_t *limb = &x->limbs[bit / 32], mask = (UINT32_C(1) << m->code_bits) - 1;
  *limb = (*limb & ~(mask << (bit % 32))) | ((uint32_t)code << (bit % 32));
}

/* Take the tables of a frame that has been checked. */
static void unpack_stimulus(bb1_model *m, Frame frame) {
  Tables *tables = &m->tables;
  for (int table = frame.from; table < frame.to; table++) {
    const uint64_t *words = words_of(m, frame, table);
    Complex *values = table == TABLE_R   ? tables->r
                      : table == TABLE_V ? tables->v
                      : table == TABLE_M ? tables->m
                      : table == TABLE_T ? tables->t
                      : table == TABLE_S ? tables->s
                      : table == TABLE_H ? m->factorizer.h
                                         : NULL;
    for (int at = 0; at < size_of(m, table); at++) {
      if (values) values[at] = parts_of(m, words[at]);
      if (table == START) set_code(m, &tables->start, at, (int)words[at]);
      if (table == SHIFT) tables->shift = (int)words[at];
      if (table == LAMBDA) tables->lam[at + 1] = (int64_t)words[at];
      if (table == HALVES_OF_D) m->factorizer.d = (int64_t)((words[1] << m->p.h_bits) | words[0]);
      if (table == GAIN) m->factorizer.gain = (int64_t)words[at];
    }
  }
}

/* ---- 5. The factorization on chip ----------------------------------------------------------------------- */

#define MOST_DROPPED 62 /* no value reaches 2^60, so a longer shift gives the same word */
#define TAKEN INT64_MAX /* the norm of a column that has its level */

/* 1 / sqrt(value) is inverse / 2^(root_frac + half). sqrt(value) is root / 2^(root_frac + 1 - half). */
typedef struct {
  int half;
  int64_t inverse, root;
} Root;

/* mantissa * 2^exponent */
typedef struct {
  int64_t mantissa;
  int exponent;
} Gamma;

/* The LSBs that each table loses. */
typedef struct {
  int r, m, shift;
} Drops;

static int64_t dot(const Profile *p, const int64_t *first, const int64_t *second) {
  int64_t total = 0;
  for (int row = 0; row < inputs(p); row++) total += first[row] * second[row];
  return total;
}

/* value / 2^dropped. A negative `dropped` moves left, by a product, since C cannot shift a negative value left. */
static int64_t rounded(int64_t value, int dropped, int rounding) {
  if (dropped <= 0) return value * power_of_two(-dropped);
  Biases added = biases((int)least_of(dropped, MOST_DROPPED), rounding);
  return shifted(value, &added);
}

/* Without the most negative word. */
static int64_t saturated(int64_t value, int bits) { return saturate(value, ceiling(bits, 1)); }

/* The 2B columns of A = [Re H, -Im H; Im H, Re H]. */
static void columns(const Profile *p, const Complex *h, Vector *a) {
  for (int antenna = 0; antenna < p->antennas; antenna++, h += inputs(p)) {
    int64_t *left = a[antenna], *right = a[p->antennas + antenna];
    for (int user = 0; user < p->users; user++) {
      int64_t re = h[user].re, im = h[p->users + user].re;
      left[user] = right[p->users + user] = re;
      left[p->users + user] = im;
      right[user] = -im;
    }
  }
}

/* An index stands for the values from itself up to the next. `floor` takes their end, else the middle. */
static int64_t twice_radicand(const Profile *p, int64_t index) {
  return (2 * index) + (p->root_rounding == ROOT_FLOOR ? 2 : 1);
}

/* Rounded down, one bit at a time. */
static int64_t square_root(int64_t value) {
  int64_t found = 0;
  for (int64_t bit = power_of_two(bit_length((uint64_t)value) / 2); bit; bit /= 2) {
    if ((found + bit) * (found + bit) <= value) found += bit;
  }
  return found;
}

/* The table: 2^root_frac / sqrt(radicand), rounded by `root_rounding`. */
static int64_t inverse_root_word(const Profile *p, int64_t index) {
  int64_t doubled = square_root((8 * power_of_two(2 * root_frac(p))) / twice_radicand(p, index));
  return rounded(doubled, 1, p->root_rounding == ROOT_FLOOR ? FLOOR : HALF_UP);
}

/* Of a value from 1 up. It moves by an even number of bits, until it fills the index or all but a bit. */
static Root inverse_root(const Profile *p, int64_t value) {
  int half = (int)floor_shift(bit_length((uint64_t)value) - p->root_bits + 1, 1);
  int64_t index = rounded(value, 2 * half, FLOOR), inverse = inverse_root_word(p, index);
  Root found = {half, inverse, twice_radicand(p, index) * inverse};
  return found;
}

/* q = P a, r^2 = d + a q, and c = q / r. r is the diagonal of R. Returns the flag. */
static int factor_step(const Profile *p, Vector *P, int64_t d, const int64_t *a, FactorStep *step) {
  Vector q = {0};
  int imprecise = 0;
  for (int row = 0; row < inputs(p); row++) {
    int64_t whole = rounded(dot(p, P[row], a), p_frac(p) - q_frac(p), p->p_rounding);
    q[row] = saturated(whole, q_bits(p));
    imprecise |= q[row] != whole;
  }

  int64_t quadratic = dot(p, a, q);
  imprecise |= quadratic < 0;
  Root r = inverse_root(p, d + rounded(most_of(quadratic, 0), q_frac(p), p->p_rounding));
  step->diagonal = rounded(r.root, (root_frac(p) + 1 - r.half) - p_frac(p), FLOOR);

  for (int row = 0; row < inputs(p); row++) {
    int64_t whole = rounded(q[row] * r.inverse, (q_frac(p) + root_frac(p) + r.half) - p_frac(p), p->p_rounding);
    step->c[row] = saturated(whole, p->p_bits);
    imprecise |= step->c[row] != whole;
  }
  return imprecise;
}

/* P = P - c c^T. Returns whether a word saturated. */
static int deflate(const Profile *p, Vector *P, const int64_t *c) {
  int imprecise = 0;
  for (int row = 0; row < inputs(p); row++) {
    for (int column = 0; column < inputs(p); column++) {
      int64_t whole = P[row][column] - rounded(c[row] * c[column], p_frac(p), p->p_rounding);
      P[row][column] = saturated(whole, p->p_bits);
      imprecise |= P[row][column] != whole;
    }
  }
  return imprecise;
}

/* A column's squared norm, less the square of its entry in this row of R. */
static int64_t reduced_norm(const Profile *p, int64_t norm, int64_t along) {
  int64_t entry = rounded(along, p_frac(p), p->p_rounding);
  return most_of(norm - (entry * entry), 0);
}

/* gain * sqrt(d / trace P), cut to `gain_bits` significant bits. It is 1 with beta = "symbol". */
static Gamma gamma(const Profile *p, int64_t gain, int64_t d, Vector *P) {
  Gamma scale = {1, 0};
  int64_t trace = 0;
  if (has_a(p)) return scale;
  for (int row = 0; row < inputs(p); row++) trace += P[row][row];
  int odd = p_frac(p) & 1; /* a root halves the fraction bits, so they are made even */
  Root of_trace = inverse_root(p, most_of(trace, 1) << odd), of_d = inverse_root(p, d);
  int64_t gamma_product = gain * of_d.root * of_trace.inverse;

  int d_frac = root_frac(p) + 1 - of_d.half;
  int trace_frac = (root_frac(p) + of_trace.half) - ((p_frac(p) + odd) / 2);
  int cut = (int)most_of(bit_length((uint64_t)gamma_product) - p->gain_bits, 0);
  scale.mantissa = gamma_product >> cut;
  scale.exponent = cut - (gain_frac(p) + d_frac + trace_frac);
  return scale;
}

/* The bits by which a magnitude is too long for a signed word. */
static int excess_bits(int64_t peak, int bits) { return (int)most_of(bit_length((uint64_t)peak) - (bits - 1), 0); }

/* The fewest LSBs to drop so that R, M and v fit. With beta = "channel", v has the point of R. */
static Drops drops(const bb1_model *m, int64_t r_peak, const FactorStep *steps, Gamma scale) {
  const Profile *p = &m->p;
  int64_t c_peak = 0, reach = 0;
  for (int level = 0; level < m->levels; level++) {
    int64_t total = 0;
    for (int row = 0; row < inputs(p); row++) {
      c_peak = most_of(c_peak, magnitude(steps[level].c[row]));
      total += magnitude(steps[level].c[row]);
    }
    reach = most_of(reach, total);
  }
  int r_drop = excess_bits(r_peak, p->r_bits), m_fits = excess_bits(c_peak * scale.mantissa, p->m_bits);
  int v_drop = (int)most_of(excess_bits(reach * scale.mantissa * largest_symbol(p), p->v_bits), m_fits);
  if (!has_a(p)) {
    v_drop = (int)most_of(v_drop, r_drop - scale.exponent);
    r_drop = v_drop + scale.exponent;
  }
  int shift = (int)least_of(v_drop - m_fits, largest_shift(m));
  Drops dropped = {r_drop, v_drop - shift, shift};
  return dropped;
}

/* The column of least norm, and the first of equals. Unsorted, the first that remains. */
static int next_column(const Profile *p, const int64_t *norms, int level) {
  int least = 0;
  for (int j = 1; j < levels(p); j++) least = norms[j] < norms[least] ? j : least;
  return p->sorted_qr ? least : level;
}

static int32_t r_word(const Profile *p, int64_t exact, Drops dropped) {
  return (int32_t)saturated(rounded(exact, dropped.r, p->r_rounding), p->r_bits);
}

static int32_t m_word(const Profile *p, int64_t exact, Drops dropped) {
  return (int32_t)saturated(rounded(exact, dropped.m, p->m_rounding), p->m_bits);
}

/* Give the tables R, M and the shift of the channel. Any words are legal. A d of 0 is read as 1. */
static void factor(bb1_model *m) {
  const Profile *p = &m->p;
  Factorizer *f = &m->factorizer;
  int64_t d = most_of(f->d, 1), r_peak = 0, norms[MAX_LEVELS] = {0};
  columns(p, f->h, f->a);
  for (int j = 0; j < m->levels; j++) norms[j] = dot(p, f->a[j], f->a[j]);
  memset(f->P, 0, (size_t)inputs(p) * sizeof *f->P);
  for (int row = 0; row < inputs(p); row++) f->P[row][row] = power_of_two(p_frac(p)) - 1;

  f->imprecise = 0;
  for (int level = 0; level < m->levels; level++) {
    FactorStep *step = &f->steps[level];
    step->column = next_column(p, norms, level);
    norms[step->column] = TAKEN;
    f->imprecise |= factor_step(p, f->P, d, f->a[step->column], step);
    f->imprecise |= deflate(p, f->P, step->c);
    r_peak = most_of(r_peak, step->diagonal);
    for (int j = 0; j < m->levels; j++) {
      if (norms[j] == TAKEN) continue;
      step->along[j] = dot(p, step->c, f->a[j]);
      norms[j] = reduced_norm(p, norms[j], step->along[j]);
      r_peak = most_of(r_peak, magnitude(step->along[j]));
    }
  }
  /* Below this, a step changes P by less than an LSB. */
  for (int row = 0; row < inputs(p); row++) f->imprecise |= f->P[row][row] < m->levels;

  Gamma scale = gamma(p, f->gain, d, f->P);
  Drops dropped = drops(m, r_peak, f->steps, scale);
  m->tables.shift = dropped.shift;
  for (int level = 0; level < m->levels; level++) {
    const FactorStep *step = &f->steps[level];
    m->tables.r[r_place(m, level, level)].re = (int32_t)most_of(r_word(p, step->diagonal, dropped), 1);
    for (int later = level + 1; later < m->levels; later++) {
      m->tables.r[r_place(m, level, later)].re = r_word(p, step->along[f->steps[later].column], dropped);
    }
    for (int row = 0; row < inputs(p); row++) {
      m->tables.m[(level * inputs(p)) + row].re = m_word(p, step->c[row] * scale.mantissa, dropped);
    }
  }
}

static int factor_length(const Profile *p) { return 2 + r_words(p) + m_words(p) + levels(p) + 1; }

/* The frame that the factorizer sends: the search's channel frame, the order and the flag. */
static void factor_frame(const bb1_model *m, uint64_t *frame) {
  uint64_t mask = ones(search_half_bits(&m->p, &m->w));
  *frame++ = 1; /* the header of a channel */
  *frame++ = (uint64_t)m->tables.shift;
  for (int at = 0; at < r_words(&m->p); at++) *frame++ = (uint64_t)m->tables.r[at].re & mask;
  for (int at = 0; at < m_words(&m->p); at++) *frame++ = (uint64_t)m->tables.m[at].re & mask;
  for (int level = 0; level < m->levels; level++) *frame++ = (uint64_t)m->factorizer.steps[level].column;
  *frame = (uint64_t)m->factorizer.imprecise;
}

/* The bit of the chip's x for a column of A: 2b for antenna b's real part, and 2b + 1 for the other. */
static int antenna_bit(const Profile *p, int column) { return (2 * (column % p->antennas)) + (column / p->antennas); }

static void to_antenna_order(const bb1_model *m, uint32_t *x) {
  Path moved = {{0}};
  for (int level = 0; level < m->levels; level++) {
    int code = (int)((x[level / 32] >> (level % 32)) & 1);
    set_code(m, &moved, antenna_bit(&m->p, m->factorizer.steps[level].column), code);
  }
  memcpy(x, moved.limbs, sizeof moved.limbs);
}

/* ---- 6. v from M and s ---------------------------------------------------------------------------------- */

/* Add m * s to a sum. */
static inline void m_term(Complex m, Complex s, int64_t *re, int64_t *im) {
  *re += ((int64_t)m.re * s.re) - ((int64_t)m.im * s.im);
  *im += ((int64_t)m.re * s.im) + ((int64_t)m.im * s.re);
}

/* One row of M times s, exactly. */
static void product(const Complex *m_row, const Complex *s, int count, int64_t *re, int64_t *im) {
  *re = *im = 0;
  for (int u = 0; u < count; u++) m_term(m_row[u], s[u], re, im);
}

static int32_t v_word(const Profile *p, int64_t total, int shift) {
  Biases added = biases(shift, p->v_rounding);
  int64_t value = shifted(total, &added), top = power_of_two(p->v_bits - 1);
  if (p->v_overflow == WRAP) return decode((uint64_t)value, p->v_bits);
  return (int32_t)least_of(most_of(value, -top), top - 1);
}

/* Give the tables v, and its signs as the start vector. */
static void mrt(bb1_model *m) {
  Tables *tables = &m->tables;
  int count = inputs(&m->p);
  for (int level = 0; level < m->levels; level++) {
    Complex *v = &tables->v[level];
    int64_t re, im;
    product(tables->m + level * count, tables->s, count, &re, &im);
    v->re = v_word(&m->p, re, tables->shift);
    v->im = v_word(&m->p, im, tables->shift);
    set_code(m, &tables->start, level, (v->re < 0 ? 1 : 0) | (v->im < 0 ? 2 : 0));
  }
}

/* ---- 7. The search -------------------------------------------------------------------------------------- */

/* By code: a set bit is a minus sign. The real tree's symbols, like its words, have no imaginary part. */
static inline Complex symbol(const bb1_model *m, int code) {
  /* Arithmetic in place of a choice by the code, which the loop over a row would mispredict. */
  Complex value = {1 - (2 * (code & 1)), m->code_bits == 1 ? 0 : 1 - (code & 2)};
  return value;
}

static inline int code_at(const bb1_model *m, const Path *x, int level) {
  unsigned bit = (unsigned)(m->code_bits * level);
  return (int)((x->limbs[bit / 32] >> (bit % 32)) & ((UINT32_C(1) << m->code_bits) - 1));
}

/* word * symbol: two adders, or one negation on the real tree. */
static inline Complex times(Complex word, Complex x) {
  Complex value = {word.re * x.re - word.im * x.im, word.re * x.im + word.im * x.re};
  return value;
}

/* The sum of words[k] * symbol of level + k. */
static Complex row_sum(const bb1_model *m, const Complex *words, const Path *x, int level) {
  Complex sum = {0, 0};
  for (int k = level; k < m->levels; k++) {
    Complex term = times(words[k - level], symbol(m, code_at(m, x, k)));
    sum.re += term.re;
    sum.im += term.im;
  }
  return sum;
}

/* What the levels above add to the sum of a level's row. */
static Complex row_above(const bb1_model *m, const Path *x, int level) {
  return row_sum(m, m->tables.r + r_place(m, level, level) + 1, x, level + 1);
}

/* One part of y, from the row's sum. */
static inline int64_t narrow_row(const bb1_model *m, int64_t total) {
  return saturate(shifted(total, &m->y_biases), m->y_ceiling);
}

/* Ones below the `bits` most significant bits of a value. */
static Wide dropped_bits(Wide value, int bits) {
  int dropped = bits ? wide_bit_length(value) - bits : 0;
  Wide mask = {ones(dropped), ones(dropped - 64), 0};
  return mask;
}

static Wide cleared(Wide value, Wide mask) {
  value.low &= ~mask.low;
  value.middle &= ~mask.middle;
  return value;
}

/* The largest number not above `value` that has at most `bits` significant bits. */
static Wide round_down(Wide value, int bits) { return cleared(value, dropped_bits(value, bits)); }

/* The smallest number not below `value` that has at most `bits` significant bits. */
static Wide round_up(Wide value, int bits) {
  Wide mask = dropped_bits(value, bits);
  return cleared(wide_sum(value, mask), mask);
}

static Cost narrow_low(const Profile *p, Cost cost) {
  Cost narrowed = {round_down(wide(cost.num), p->cost_bits).low, round_up(cost.den, p->cost_bits)};
  return narrowed;
}

static Cost narrow_high(const Profile *p, Cost cost) {
  Cost narrowed = {round_up(wide(cost.num), p->cost_bits).low, round_down(cost.den, p->cost_bits)};
  return narrowed;
}

static int less(Cost first, Cost second) {
  return wide_less(wide_times(second.den, first.num), wide_times(first.den, second.num));
}

/* For each level, what the open rows can still add: W for the projection bound, and the future of |a| otherwise. */
static void rests(bb1_model *m) {
  for (int level = 1; has_a(&m->p) && level < m->levels; level++) {
    int64_t re = m->tables.v[level - 1].re, im = m->tables.v[level - 1].im;
    int64_t term = m->p.bound == PROJECTION ? re * re + im * im : magnitude(re) + magnitude(im);
    m->rest[level] = m->rest[level - 1] + term;
  }
}

/* T x for each open row, without the column of the level itself: the part that siblings share. */
static void centres(const bb1_model *m, const Path *x, int level, Complex *shared) {
  for (int i = 0; i < level; i++) shared[i] = row_sum(m, m->tables.t + t_place(m, level, i, level) + 1, x, level + 1);
}

/* How far a centre is from the nearer of +1 and -1, at least: the margin covers T's rounding. */
static inline int64_t gap(const Profile *p, int64_t centre, int level) {
  int64_t margin = p->antennas - level + 1;
  return least_of(most_of(magnitude(magnitude(centre) - power_of_two(p->t_frac)) - margin, 0), gap_limit(p));
}

/* The eigenbound: the open rows add at least this much to n. With a checked lambda it is as narrow as n. */
static int64_t future(const bb1_model *m, const Complex *shared, int level, int code) {
  int64_t distance = 0, shift = future_shift(&m->p);
  for (int i = 0; i < level; i++) {
    Complex own = times(m->tables.t[t_place(m, level, i, level)], symbol(m, code));
    int64_t re = gap(&m->p, shared[i].re + own.re, level), im = gap(&m->p, shared[i].im + own.im, level);
    distance += re * re + im * im;
  }
  int64_t weighted = m->tables.lam[level] * distance;
  return shift >= 0 ? weighted >> shift : weighted << -shift;
}

static Node root(const bb1_model *m) {
  Node node = {m->levels, 0, 0, 0, 1, 0};
  return node;
}

/* y. `above` is what the parent's path adds to the row's sum. */
static inline Complex row(const bb1_model *m, int level, Complex x, Complex above) {
  int32_t diagonal = m->tables.r[r_place(m, level, level)].re;
  Complex y = {above.re + (diagonal * x.re), above.im + (diagonal * x.im)};
  if (m->p.beta == CHANNEL_BETA) y.re -= m->tables.v[level].re;
  if (narrows_y(&m->p)) {
    y.re = (int32_t)narrow_row(m, y.re);
    if (x.im) y.im = (int32_t)narrow_row(m, y.im);
  }
  return y;
}

/* Give a node its n and a. `along` is y for the projection bound, and the node's symbol otherwise. */
static inline void sums(bb1_model *m, const Node *parent, Complex y, Complex v, Complex along, Node *node) {
  int64_t n = parent->n + ((int64_t)y.re * y.re) + ((int64_t)y.im * y.im);
  int64_t a = has_a(&m->p) ? parent->a + ((int64_t)v.re * along.re) + ((int64_t)v.im * along.im) : 0;
  if (n > m->n_ceiling || magnitude(a) > m->a_ceiling) {
    n = saturate(n, m->n_ceiling);
    a = saturate(a, m->a_ceiling);
    m->saturated = 1;
  }
  node->n = n;
  node->a = a;
}

/* `ahead` is the eigenbound's future. */
static inline void child(bb1_model *m, const Node *parent, int code, Complex above, int64_t ahead, Node *node) {
  const Profile *p = &m->p;
  int level = parent->level - 1;
  Complex x = symbol(m, code), y = row(m, level, x, above);
  sums(m, parent, y, m->tables.v[level], p->bound == PROJECTION ? y : x, node);
  node->level = level;
  node->code = code;
  if (!has_a(p)) {
    node->num = node->n;
    node->gain = 1 / (double)(node->n + 1);
    return;
  }
  node->num = most_of(node->n, 1) + ahead; /* n is 0 if every y so far was rounded to 0 */
  if (p->bound == PROJECTION) {
    node->gain = (double)node->a * (double)node->a / (double)node->num + (double)m->rest[level];
  } else {
    double reach = (double)(magnitude(node->a) + m->rest[level]);
    node->gain = reach * reach / (double)node->num;
  }
}

/* No leaf below the node costs less. */
static Cost bound(const bb1_model *m, const Node *node) {
  uint64_t a = (uint64_t)magnitude(node->a), open = (uint64_t)m->rest[node->level], num = (uint64_t)node->num;
  Cost cost = {num, wide(1)};
  if (!has_a(&m->p)) return cost;
  cost.den = m->p.bound == PROJECTION ? wide_sum(wide_product(a, a), wide_product(open, num))
                                      : wide_product(a + open, a + open);
  return cost;
}

static Cost key(const bb1_model *m, const Node *node) {
  return has_a(&m->p) ? narrow_low(&m->p, bound(m, node)) : bound(m, node);
}

/* The leaf of a whole vector. A leaf has no future, and those of the nodes above it change nothing. */
static Node walk(bb1_model *m, const Path *x) {
  Node node = root(m);
  for (int level = m->levels - 1; level >= 0; level--) {
    Node parent = node;
    child(m, &parent, code_at(m, x, level), row_above(m, x, level), 0, &node);
  }
  return node;
}

/* The radius as keys are compared with it. Rounded up, it never prunes a better leaf. */
static Cost limit(const Profile *p, Cost radius) {
  if (!has_a(p)) return radius;
  return p->exact_leaf ? narrow_high(p, radius) : narrow_low(p, radius);
}

/* The registers of the best leaf and of the radius take a leaf. */
static void new_best(bb1_model *m, const Node *leaf, const Path *x, int is_infinite) {
  Cost infinite = {1, {0, 0, 0}}, cost = is_infinite ? infinite : bound(m, leaf);
  double gain = is_infinite ? 0 : leaf->gain;
  Radius radius = {cost, limit(&m->p, cost), gain * m->tolerance, gain / m->tolerance};
  m->best = *leaf;
  m->best_x = *x;
  m->radius = radius;
}

/* Narrowing moves each of a comparison's four operands by a factor of less than 1 + 2^(1 - cost_bits). Each gain
 * has at most six roundings of 2^-53, and nothing cancels, so 2^-40 leaves room for any order of evaluation. */
static double tolerance(const Profile *p) {
  double factor = p->cost_bits && has_a(p) ? 1 + scaled(2, -(int)least_of(p->cost_bits, 62)) : 1;
  return factor * factor * factor * factor * (1 + scaled(1, -40));
}

static inline int inside(const bb1_model *m, const Node *node) {
  int surely = node->gain > m->radius.surely, perhaps = node->gain >= m->radius.hardly;
  return surely == perhaps ? surely : less(key(m, node), m->radius.limit);
}

/* Whether one node's key is less than the other's. */
static inline int better(const bb1_model *m, const Node *one, const Node *other) {
  int surely = one->gain > other->gain * m->tolerance, perhaps = one->gain * m->tolerance >= other->gain;
  return surely == perhaps ? surely : less(key(m, one), key(m, other));
}

static inline int passes(const bb1_model *m, const Node *node) {
  if (node->level == 0 && m->p.exact_leaf) return less(bound(m, node), m->radius.cost);
  return inside(m, node);
}

/* In code order. Returns how many there are. */
static int children_of(bb1_model *m, const Node *node, const Path *x, Complex above, Node *children) {
  int count = node->level == m->levels ? root_children(&m->p) : branches(&m->p), level = node->level - 1;
  int64_t ahead[MAX_BRANCHES] = {0};
  if (m->p.bound == EIGEN && m->tables.lam[level]) {
    Complex shared[MAX_ANTENNAS];
    centres(m, x, level, shared);
    for (int code = 0; code < count; code++) ahead[code] = future(m, shared, level, code);
  }
  for (int code = 0; code < count; code++) child(m, node, code, above, ahead[code], &children[code]);
  return count;
}

/* Best first, and equals stay in their order. */
static inline void sort_few(const bb1_model *m, const Node **nodes, int count) {
  for (int k = 1; k < count; k++) {
    const Node *node = nodes[k];
    int place = k;
    for (; place && better(m, node, nodes[place - 1]); place--) nodes[place] = nodes[place - 1];
    nodes[place] = node;
  }
}

/* The same by merging, in room for as many again. */
static void sort(const bb1_model *m, const Node **nodes, int count, const Node **room) {
  int half = count / 2, left = 0, right = half;
  if (count <= MAX_BRANCHES) {
    sort_few(m, nodes, count);
    return;
  }
  sort(m, nodes, half, room);
  sort(m, nodes + half, count - half, room);
  memcpy(room, nodes, (size_t)half * sizeof *room);
  for (int k = 0; left < half; k++) {
    nodes[k] = right < count && better(m, nodes[right], room[left]) ? nodes[right++] : room[left++];
  }
}

/* Those inside the radius, best first. Returns how many. Above MAX_BRANCHES, `kept` needs room for twice `count`. */
static inline int keep(const bb1_model *m, const Node *children, int count, const Node **kept) {
  int found = 0;
  for (int k = 0; k < count; k++) {
    kept[found] = &children[k];
    found += inside(m, &children[k]);
  }
  if (count <= MAX_BRANCHES) {
    sort_few(m, kept, found);
  } else {
    sort(m, kept, found, kept + count);
  }
  return found;
}

static void pack_x(const bb1_model *m, uint32_t *word, int *at, const uint32_t *x) {
  for (int bit = 0; bit < m->w.x; bit += 32) pack(word, at, x[bit / 32], (int)least_of(32, m->w.x - bit));
}

/* Make a record's word from its fields. Returns its bits. */
static int pack_trace(const bb1_model *m, bb1_visit *record) {
  const Widths *w = &m->w;
  int at = 0;
  pack(record->word, &at, record->level, w->level);
  pack_x(m, record->word, &at, record->x);
  pack(record->word, &at, record->n, w->n);
  if (has_a(&m->p)) {
    pack(record->word, &at, (uint64_t)record->a, w->a);
    pack(record->word, &at, record->num, w->num);
    pack(record->word, &at, record->den_low, (int)least_of(w->den + 1, 64)); /* rounding up can carry */
    pack(record->word, &at, record->den_high, w->den + 1 - 64);
  }
  pack(record->word, &at, record->depth, w->depth);
  return at;
}

/* Give the observer a node's trace record. x may hold anything below the node's level. */
static int report(const bb1_model *m, const Node *node, const Path *x, int depth) {
  Cost narrowed = key(m, node);
  bb1_visit record;
  memset(&record, 0, sizeof record);
  for (int k = 0; k < BB1_MODEL_X_LIMBS; k++) {
    record.x[k] = x->limbs[k] & ~(uint32_t)ones(m->code_bits * node->level - 32 * k);
  }
  record.level = (uint32_t)node->level;
  record.depth = (uint32_t)depth;
  record.n = (uint64_t)node->n;
  record.a = node->a;
  record.num = narrowed.num;
  record.den_low = narrowed.den.low;
  record.den_high = narrowed.den.middle;
  pack_trace(m, &record);
  return m->observer(&record, m->user);
}

/* Count a node that passed. A leaf becomes the best. Returns whether the observer ends the search. */
static inline int visit(bb1_model *m, const Node *node, const Path *x, int depth) {
  m->nodes++;
  if (node->level == 0) new_best(m, node, x, 0);
  return m->observer && report(m, node, x, depth);
}

/* All fields. x and -x cost the same, and only the one with a >= 0 has a positive precoding factor. */
static void result(const bb1_model *m, bb1_outcome *outcome) {
  for (int k = 0; k < BB1_MODEL_X_LIMBS; k++) {
    outcome->x[k] = m->best_x.limbs[k] ^ (m->best.a < 0 ? (uint32_t)ones(m->w.x - 32 * k) : 0);
  }
  outcome->n = (uint64_t)m->best.n;
  outcome->a = (uint64_t)magnitude(m->best.a);
  outcome->nodes = m->nodes;
  outcome->stack_peak = (uint32_t)m->stack_peak;
  outcome->stack_overflow = (uint32_t)m->stack_overflow;
  outcome->budget_hit = (uint32_t)m->budget_hit;
  outcome->saturated = (uint32_t)m->saturated;
  outcome->cycles = m->p.k_best ? 0 : (uint64_t)m->levels + m->steps + 1;
}

static int32_t *column_of(const bb1_model *m, int level, int code) {
  return m->columns + ((level << m->code_bits) + code) * m->stride;
}

/* Each column of a new R, above the diagonal, times each symbol. */
static void lay_out_columns(bb1_model *m) {
  for (int level = 1; level < m->levels; level++) {
    for (int code = 0; code < branches(&m->p); code++) {
      int32_t *column = column_of(m, level, code);
      for (int row = 0; row < level; row++) {
        Complex term = times(m->tables.r[r_place(m, row, level)], symbol(m, code));
        *column++ = term.re;
        if (m->code_bits == 2) *column++ = term.im;
      }
    }
  }
}

/* Add a node's column to the sums of the open rows. Returns `row_above` of its children. */
static inline Complex descend(bb1_model *m, const Node *node) {
  const int32_t *column = column_of(m, node->level, node->code), *before = m->sums + (node->level + 1) * m->stride;
  int32_t *sums = m->sums + node->level * m->stride;
  int next = m->code_bits * (node->level - 1);
  Complex above = {before[next] + column[next], m->code_bits == 2 ? before[next + 1] + column[next + 1] : 0};
  for (int first = 0; first < next; first += CHUNK) {
    int32_t chunk[CHUNK];
    for (int k = 0; k < CHUNK; k++) chunk[k] = before[first + k] + column[first + k];
    memcpy(sums + first, chunk, sizeof chunk);
  }
  return above;
}

/* One step's pushes, or its pop. Returns the next node, or NULL. */
static inline const Node *stack(bb1_model *m, int capacity, int *depth, const Node **kept, int count) {
  const Node **entries = m->kept;
  int siblings = count - 1, room = capacity - *depth;
  if (!count) return *depth ? entries[--*depth] : NULL;
  /* The best child goes next and never enters the stack. A full stack turns the worst siblings away. */
  if (siblings > room) {
    siblings = room;
    m->stack_overflow = 1;
  }
  for (; siblings > 0; siblings--) entries[(*depth)++] = kept[siblings];
  if (*depth > m->stack_peak) m->stack_peak = *depth;
  return kept[0];
}

/* K-best's survivors of one level, from the first `count` children: the K least keys, in order. Returns how many. */
static int select(bb1_model *m, const Listed *parents, int count, Listed *survivors) {
  int kept = keep(m, m->children, count, m->kept), length = (int)least_of(kept, m->p.k_best);
  for (int place = 0; place < length; place++) {
    const Node *node = m->kept[place];
    survivors[place].node = *node;
    survivors[place].x = parents[(node - m->children) / branches(&m->p)].x;
    set_code(m, &survivors[place].x, node->level, node->code);
  }
  m->stack_overflow |= kept > length;
  return length;
}

/* A node stays in its level's place while it is on the stack, because no other children are formed there before
 * it leaves. And the levels above it are those of the last visited node, so one path serves for all. */
static bb1_status depth_first(bb1_model *m) {
  const Node top = root(m), *node = &top;
  const int capacity = stack_depth(&m->p);
  int depth = 0;
  Path x = {{0}};

  while (node) {
    const Node *kept[MAX_BRANCHES];
    int is_root = node == &top, visited = !is_root && passes(m, node), count = 0;
    m->steps++;
    if (visited && m->p.node_budget && m->nodes == (uint64_t)m->p.node_budget) {
      m->budget_hit = 1;
      break;
    }
    if (visited) {
      set_code(m, &x, node->level, node->code);
      if (visit(m, node, &x, depth)) return BB1_STOPPED;
    }
    if (is_root || (visited && node->level)) {
      Node *children = m->children + MAX_BRANCHES * (node->level - 1);
      Complex above = {0, 0};
      if (!is_root) above = descend(m, node);
      count = keep(m, children, children_of(m, node, &x, above, children), kept);
    }
    node = stack(m, capacity, &depth, kept, count);
  }
  return BB1_OK;
}

static bb1_status breadth_first(bb1_model *m) {
  Listed *listed = m->listed, *next = m->listed + m->p.k_best;
  int length = 1;
  memset(listed, 0, sizeof *listed);
  listed->node = root(m);

  while (length) {
    Listed *done = listed;
    int count = 0;
    for (int place = 0; place < length; place++) {
      const Node *node = &listed[place].node;
      const Path *x = &listed[place].x;
      m->steps++;
      if (node->level < m->levels && passes(m, node) && visit(m, node, x, length - 1 - place)) return BB1_STOPPED;
      if (node->level) count += children_of(m, node, x, row_above(m, x, node->level - 1), m->children + count);
    }
    length = select(m, listed, count, next);
    if (length > m->stack_peak) m->stack_peak = length;
    listed = next;
    next = done;
  }
  return BB1_OK;
}

static bb1_status search(bb1_model *m) {
  Node start;
  if (m->p.mrt == ENGINE) mrt(m);
  rests(m);
  m->nodes = m->steps = 0;
  m->stack_peak = m->stack_overflow = m->budget_hit = m->saturated = 0;
  start = has_fixed_steps(&m->p) ? root(m) : walk(m, &m->tables.start);
  new_best(m, &start, &m->tables.start, has_fixed_steps(&m->p) || !m->p.initial_radius);
  return m->p.k_best ? breadth_first(m) : depth_first(m);
}

/* ---- 8. The interface ----------------------------------------------------------------------------------- */

/* Make an outcome's word from its fields. Returns its bits. */
static int pack_result(const bb1_model *m, bb1_outcome *outcome) {
  const Widths *w = &m->w;
  int at = 0;
  pack_x(m, outcome->word, &at, outcome->x);
  pack(outcome->word, &at, outcome->n, w->n);
  if (has_a(&m->p)) pack(outcome->word, &at, outcome->a, w->a - 1);
  if (!has_fixed_steps(&m->p)) {
    pack(outcome->word, &at, outcome->nodes, w->nodes);
    pack(outcome->word, &at, outcome->stack_peak, w->depth);
    pack(outcome->word, &at, outcome->stack_overflow, 1);
    pack(outcome->word, &at, outcome->budget_hit, 1);
  }
  if (limits_sums(&m->p)) pack(outcome->word, &at, outcome->saturated, 1);
  if (m->p.factor == ENGINE) pack(outcome->word, &at, (uint64_t)m->factorizer.imprecise, 1);
  return at;
}

static void *zeros(int count, size_t size, int *failed) {
  void *memory = calloc((size_t)most_of(count, 1), size);
  *failed |= !memory;
  return memory;
}

/* Returns whether there was memory for everything. */
static int allocate(bb1_model *m) {
  int B = m->levels, K = m->p.k_best, squares = m->p.bound == EIGEN ? B * B : 0, failed = 0;
  m->stride = (m->code_bits * B + CHUNK - 1) / CHUNK * CHUNK;
  m->tables.r = (Complex *)zeros(r_words(&m->p), sizeof(Complex), &failed);
  m->tables.t = (Complex *)zeros(size_of(m, TABLE_T), sizeof(Complex), &failed);
  m->tables.m = (Complex *)zeros(m_words(&m->p), sizeof(Complex), &failed);
  m->columns = (int32_t *)zeros(B * branches(&m->p) * m->stride, sizeof(int32_t), &failed);
  m->sums = (int32_t *)zeros((B + 1) * m->stride, sizeof(int32_t), &failed);
  m->children = (Node *)zeros(MAX_BRANCHES * (K ? K : B), sizeof(Node), &failed);
  m->kept = (const Node **)zeros(K ? 2 * MAX_BRANCHES * K : stack_depth(&m->p), sizeof(Node *), &failed);
  m->listed = (Listed *)zeros(2 * K, sizeof(Listed), &failed);
  m->exact_t = (Floating *)zeros(size_of(m, TABLE_T), sizeof(Floating), &failed);
  m->gram = (Floating *)zeros(squares, sizeof(Floating), &failed);
  m->factor = (Floating *)zeros(squares, sizeof(Floating), &failed);
  if (m->p.factor == ENGINE) {
    Factorizer *f = &m->factorizer;
    f->h = (Complex *)zeros(size_of(m, TABLE_H), sizeof(Complex), &failed);
    f->a = (Vector *)zeros(B, sizeof(Vector), &failed);
    f->P = (Vector *)zeros(inputs(&m->p), sizeof(Vector), &failed);
    f->steps = (FactorStep *)zeros(B, sizeof(FactorStep), &failed);
    f->frame = (uint64_t *)zeros(factor_length(&m->p), sizeof(uint64_t), &failed);
  }
  return !failed;
}

void bb1_destroy(bb1_model *m) {
  if (!m) return;
  const Factorizer *f = &m->factorizer;
  void *parts[] = {m->tables.r, m->tables.t,     m->tables.m, m->columns, m->sums,   m->children,
                   m->listed,   (void *)m->kept, m->exact_t,  m->gram,    m->factor, f->h,
                   f->a,        f->P,            f->steps,    f->frame,   m};
  for (size_t k = 0; k < COUNT_OF(parts); k++) free(parts[k]);
}

bb1_status bb1_create(const char *profile, bb1_model **model, bb1_error *error) {
  bb1_error unread;
  bb1_model *m;
  Profile p;
  const char *reason;
  if (!error) error = &unread;
  *model = NULL;
  if (read_profile(profile ? profile : "", &p, error)) return BB1_BAD_PROFILE;
  if ((reason = conflict(&p)) != NULL) return REFUSE(BB1_BAD_PROFILE, error, "%s", reason);
  if ((m = (bb1_model *)calloc(1, sizeof *m)) != NULL) {
    m->p = p;
    m->w = widths(&p);
    m->levels = levels(&p);
    m->code_bits = code_bits(&p);
    m->half = half_bits(&p, &m->w);
    m->y_biases = biases(p.y_drop, p.y_rounding);
    m->y_ceiling = ceiling(p.y_bits, 1);
    m->n_ceiling = ceiling(p.n_bits, 0);
    m->a_ceiling = ceiling(p.a_bits, 1);
    m->tolerance = tolerance(&p);
    sections(m);
  }
  if (!m || !allocate(m)) {
    bb1_destroy(m);
    return REFUSE(BB1_NO_MEMORY, error, "there is not enough memory for this profile");
  }
  *model = m;
  return BB1_OK;
}

bb1_sizes bb1_sizes_of(const bb1_model *m) {
  bb1_sizes sizes;
  bb1_outcome outcome;
  bb1_visit record;
  memset(&outcome, 0, sizeof outcome);
  memset(&record, 0, sizeof record);
  sizes.levels = (uint32_t)m->levels;
  sizes.stimulus_bits = (uint32_t)(m->code_bits * m->half);
  sizes.stimulus_words = (uint32_t)m->first[SECTIONS];
  sizes.channel_words = (uint32_t)(m->p.mrt == ENGINE ? m->first[SYMBOLS] : 0);
  sizes.result_bits = (uint32_t)pack_result(m, &outcome);
  sizes.trace_bits = (uint32_t)pack_trace(m, &record);
  return sizes;
}

void bb1_observe(bb1_model *m, bb1_observer observer, void *user) {
  m->observer = observer;
  m->user = user;
}

void bb1_reset(bb1_model *m) { m->has_channel = 0; }

static int is_whole(const bb1_model *m, Frame frame, size_t count) {
  return frame.words && count == (size_t)(m->first[frame.to] - m->first[frame.from]);
}

static bb1_status refuse_length(const bb1_model *m, Frame frame, size_t count, bb1_error *error) {
  unsigned long long given = frame.words ? count : 0;
  if (m->p.mrt == HOST) {
    return REFUSE(BB1_BAD_STIMULUS, error, "a problem of this profile has %d stimulus words, not %llu",
                  m->first[SECTIONS], given);
  }
  return REFUSE(BB1_BAD_STIMULUS, error,
                "%llu words are not %s: a channel frame of this profile has %d, and a frame of symbols %d", given,
                frame.to == SYMBOLS ? "a channel frame" : "a problem", m->first[SYMBOLS],
                m->first[SECTIONS] - m->first[SYMBOLS]);
}

static bb1_status take(bb1_model *m, Frame frame, size_t count, bb1_error *error) {
  if (!is_whole(m, frame, count)) return refuse_length(m, frame, count, error);
  if (check_stimulus(m, frame, error)) return BB1_BAD_STIMULUS;
  unpack_stimulus(m, frame);
  if (frame.from == START && m->p.factor == ENGINE) {
    factor(m);
    factor_frame(m, m->factorizer.frame);
  }
  if (frame.from == START) {
    lay_out_columns(m);
    m->has_channel = 1;
  }
  return BB1_OK;
}

bb1_status bb1_load_channel(bb1_model *m, const uint64_t *words, size_t count, bb1_error *error) {
  bb1_error unread;
  Frame frame = {words, START, SYMBOLS};
  if (!error) error = &unread;
  if (m->p.mrt == HOST) return REFUSE(BB1_BAD_STIMULUS, error, "only mrt = \"engine\" has channel frames");
  return take(m, frame, count, error);
}

size_t bb1_factor_frame(const bb1_model *m, const uint64_t **words) {
  *words = m->has_channel ? m->factorizer.frame : NULL;
  return *words ? (size_t)factor_length(&m->p) : 0;
}

bb1_status bb1_search(bb1_model *m, const uint64_t *words, size_t count, bb1_outcome *outcome, bb1_error *error) {
  bb1_error unread;
  Frame whole = {words, START, SECTIONS}, symbols = {words, SYMBOLS, SECTIONS};
  if (!error) error = &unread;
  memset(outcome, 0, sizeof *outcome);
  if (take(m, m->p.mrt == ENGINE && is_whole(m, symbols, count) ? symbols : whole, count, error)) {
    return BB1_BAD_STIMULUS;
  }
  if (!m->has_channel) return BB1_OK;
  if (search(m)) {
    return REFUSE(BB1_STOPPED, error, "the observer ended the search at node %llu", (unsigned long long)m->nodes);
  }
  result(m, outcome);
  if (m->p.factor == ENGINE) to_antenna_order(m, outcome->x);
  pack_result(m, outcome);
  return BB1_OK;
}

bb1_status bb1_derive_eigen_words(bb1_model *m, uint64_t *words, size_t count, bb1_error *error) {
  bb1_error unread;
  Frame whole = {words, START, SECTIONS}, channel = {words, START, SYMBOLS};
  if (!error) error = &unread;
  if (!is_whole(m, whole, count) && !is_whole(m, channel, count)) return refuse_length(m, whole, count, error);
  if (check_table(m, whole, TABLE_R, error)) return BB1_BAD_STIMULUS;
  if (m->p.bound == EIGEN) {
    eigen_tables(m, words_of(m, whole, TABLE_R));
    quantize_eigen_tables(m, words + m->first[LAMBDA], words + m->first[TABLE_T]);
  }
  return BB1_OK;
}
